/** The mass properties of each body, from its `inertial` or its geoms, as the `compiler` settings adjust them. */
import { EigenvalueDecomposition } from 'ml-matrix';
import { type Diagnostic, InputError } from '../../errors.js';
import type { Pose, Vector3 } from '../../linalg/geometry.js';
import { quote } from '../../suggest.js';
import {
  combined,
  impossibility,
  type Inertial,
  MASSLESS,
  placed,
  scaled,
  tensorOf,
  trace,
} from '../inertia.js';
import type { Link } from '../model.js';
import { compose, ORIGIN } from '../rotation.js';
import { keyword, number, numbers } from '../attributes.js';
import { at, type Element } from '../xml.js';
import type { Settings } from './settings.js';
import { extentOf, geomInertial } from './shapes.js';

/** An element, with the pose in its body of the frame that it is stated in. */
export interface Framed {
  element: Element;
  frame: Pose;
}

export interface Body {
  link: Link;
  element: Element;
  inertial?: Framed;
  geoms: Framed[];
}

/** Sets each link's `inertial`. Every body that has none to be found is named in the error. */
export function weigh(bodies: readonly Body[], settings: Settings): void {
  const mistakes: Diagnostic[] = [];
  for (const body of bodies) {
    const { link, element } = body;
    const name = link.name === undefined ? 'This body' : `The body ${quote(link.name)}`;
    const stated = statedInertial(body, settings);
    if (stated === undefined) {
      const remedy =
        'Give it an <inertial>, or save the model from MuJoCo with <compiler saveinertial="true"/>.';
      mistakes.push(
        at(element.place, `${name} takes its inertia from a mesh, and meshes are not read.`, remedy),
      );
      continue;
    }
    link.inertial = bounded(stated, settings.compiler);
    const fault = impossibility(link.inertial);
    const { place } = body.inertial?.element ?? element;
    if (fault)
      mistakes.push(at(place, `${name} has an impossible inertia: ${fault}.`, 'Correct its values.'));
  }
  if (mistakes.length > 0) throw new InputError(mistakes);
  const wanted = number(settings.compiler, 'settotalmass') ?? 0;
  const total = bodies.reduce((sum, { link }) => sum + link.inertial.mass, 0);
  if (wanted > 0 && total > 0)
    for (const { link } of bodies) link.inertial = scaled(link.inertial, wanted / total);
}

function statedInertial({ link, inertial, geoms }: Body, settings: Settings): Inertial | undefined {
  const source = keyword(settings.compiler, 'inertiafromgeom', ['false', 'true', 'auto']) ?? 'auto';
  // Where nothing gives a body a mass but `boundmass`, MuJoCo puts that at the body's own `pos`, taken once more.
  const center = number(settings.compiler, 'boundmass') ? link.pose.position : ORIGIN;
  const own = inertial ? readInertial(inertial, settings) : { ...MASSLESS, center };
  if (source === 'false' || (source === 'auto' && inertial)) return own;
  const [first, last] = numbers(settings.compiler, 'inertiagrouprange', 2) ?? [0, 5];
  const parts: Inertial[] = [];
  for (const { element, frame } of geoms) {
    const group = number(element, 'group') ?? 0;
    if (group < first || group > last) continue;
    const { pose, size } = extentOf(element, settings);
    const part = geomInertial(element, size);
    if (part === undefined) return undefined;
    if (part.mass !== 0) parts.push(placed(compose(frame, pose), part));
  }
  return parts.length > 0 ? combined(parts) : own;
}

function readInertial({ element, frame }: Framed, settings: Settings): Inertial {
  const tensor = tensorOf(numbers(element, 'fullinertia', 6) ?? numbers(element, 'diaginertia', 3) ?? []);
  const inertial = { mass: number(element, 'mass') ?? 0, center: ORIGIN, tensor };
  return placed(compose(frame, settings.pose(element)), inertial);
}

/** The mass and the principal moments are raised to their bounds. Balancing then makes impossible moments equal. */
function bounded({ mass, center, tensor }: Inertial, compiler: Element): Inertial {
  const [leastMass = 0, leastMoment = 0] = [number(compiler, 'boundmass'), number(compiler, 'boundinertia')];
  const balances = compiler.attributes.balanceinertia === 'true';
  const inertial = { mass: leastMass > 0 ? Math.max(mass, leastMass) : mass, center, tensor };
  if (leastMoment <= 0 && !balances) return inertial;
  const { realEigenvalues, eigenvectorMatrix: axes } = new EigenvalueDecomposition(tensor, {
    assumeSymmetric: true,
  });
  const moments = realEigenvalues.map((moment) => Math.max(moment, leastMoment));
  const raised = axes.clone().mulRowVector(moments).mmul(axes.transpose()).to2DArray() as Vector3[];
  const isUneven = balances && 2 * Math.max(...moments) > trace(raised);
  return { ...inertial, tensor: isUneven ? tensorOf(moments.map(() => trace(raised) / 3)) : raised };
}
