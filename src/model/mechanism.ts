/** The moving parts of a problem, in one layout: bodies, joints, forces, drivers and their energies. */
import type { Node, Scalar } from '../expr/graph.js';
import { dot, mul, neg, square, sum } from '../expr/scalar.js';
import type { NumericEvaluator } from '../expr/substitute.js';
import type { Switches } from '../expr/switches.js';
import { analysisOf } from './analysis.js';
import { readContact, readLimits, type Contact } from './elements/contacts.js';
import { readDriver, readEquation } from './elements/equations.js';
import type { Friction, FrictionLaw } from './elements/friction-parts.js';
import { readReleases } from './elements/releases.js';
import { States } from './elements/states.js';
import type { Trigger } from './objective/latch.js';
import { ZERO, type Vector } from '../expr/vector.js';
import { GROUND, readBodies, type Body } from './elements/bodies.js';
import { typicalLength } from './coordinates/size.js';
import { Coordinates } from './coordinates/coordinates.js';
import { Definitions } from './names/definitions.js';
import { Excitations } from './elements/excitations.js';
import type { Force, ForceContext, Load, Passive } from './elements/force-law.js';
import { readForce } from './elements/forces.js';
import { holdParticles } from './elements/particles.js';
import { orientByNeighbours } from './coordinates/neighbours.js';
import { Guess } from './coordinates/guess.js';
import { readJoints, type Joint } from './elements/joint-frames.js';
import { Layout, type LayoutOptions } from './coordinates/layout.js';
import { Linkage } from './coordinates/linkage.js';
import type { Reader } from './names/reader.js';
import { pointOf } from './coordinates/pose.js';
import { TreeReactions } from './coordinates/reactions.js';
import { turn } from './coordinates/rotation.js';
import { NO_WRENCH, type Wrench } from './coordinates/spatial-algebra.js';
import { hasAngle } from '../format/joint-types.js';
import type { ContactSpec, ForceSpec, PairJointSpec, Spec } from '../format/spec.js';
import { MULTIPLIER } from './tags.js';
import { windGuess } from './coordinates/winding.js';

export class Mechanism implements ForceContext {
  readonly bodies: Map<string, Body>;
  /** Without the ground. */
  readonly moving: Body[];
  readonly joints: Map<string, Joint>;
  readonly gravity: Vector;
  readonly coordinates: Coordinates;
  readonly excitations: Excitations;
  readonly linkage: Linkage;
  /** The inertias on joint coordinates, each with the rate of its coordinate. */
  readonly armatures: { inertia: Scalar; rate: Scalar }[];
  /** How many rotations of particles are held, though no joint holds them. */
  readonly heldRotations: number;
  readonly passives = new Definitions<Passive>((name) =>
    readForce(this, name, this.spec.forces.get(name) as ForceSpec),
  );
  readonly forces = new Definitions<Force>((name) => this.passives.get(name, 0).complete());
  readonly contacts = new Definitions<Contact>((name) =>
    readContact(this, name, this.spec.contacts.get(name) as ContactSpec),
  );
  readonly states: States;
  readonly isDriven: boolean;
  /** These are whole after `complete`. The contacts include the joints' limits. */
  readonly allContacts: Contact[] = [];
  readonly frictions: Friction[] = [];
  frictionLaws: FrictionLaw[] = [];
  releases = new Map<string, Trigger>();
  /** The multiplier of each driver and each equation. */
  readonly multipliers = new Map<string, Node>();
  /** The names of the joints whose force or torque some expression reads. */
  readonly loaded = new Set<string>();
  private readonly treeReactions?: TreeReactions;

  constructor(
    private readonly spec: Spec,
    readonly switches: Switches,
    readonly reader: Reader,
    nominal: NumericEvaluator,
    options: LayoutOptions,
  ) {
    const { time } = switches;
    const { hasTime, hasInertia } = analysisOf(spec);
    this.isDriven = hasTime && !hasInertia;
    this.bodies = readBodies(reader, spec, nominal);
    this.joints = readJoints(reader, spec, this.bodies, nominal);
    this.gravity = spec.gravity === undefined ? ZERO : reader.vector(['gravity'], spec.gravity);
    const [bodies, joints] = [[...this.bodies.values()], [...this.joints.values()]];
    this.moving = bodies.filter(({ name }) => name !== GROUND);
    this.coordinates = new Coordinates(time, typicalLength(bodies, nominal));
    this.excitations = new Excitations(spec, this.coordinates);
    orientByNeighbours(bodies, joints, reader, nominal);
    const guess = new Guess(nominal, spec.guess.size > 0);
    windGuess(guess, spec, this.bodies, this.joints, reader);
    const layout = new Layout(options, bodies, joints, this.coordinates, guess);
    this.linkage = new Linkage(layout, joints, this.coordinates, guess);
    if ([...layout.builtIn.keys()].some(({ name }) => options.loaded?.has(name))) {
      this.treeReactions = new TreeReactions(this.linkage, this.coordinates, this.gravity, () => [
        ...this.allForces().flatMap(({ loads }) => loads),
        ...this.armatureLoads(),
      ]);
    }
    this.armatures = joints
      .filter(({ armature }) => armature !== 0)
      .map((joint) => {
        const coordinate = hasAngle(joint) ? this.linkage.jointAngle(joint) : this.linkage.travel(joint);
        return { inertia: joint.armature, rate: this.coordinates.der(coordinate) };
      });
    this.heldRotations = holdParticles(this, spec, guess);
    this.states = new States(spec.states, reader, this.coordinates);
    const equations = [...spec.joints.keys()].filter((name) => spec.joints.get(name)?.type === 'equation');
    for (const name of [...equations, ...spec.drivers.keys()])
      this.multipliers.set(name, time.graph.variable(MULTIPLIER));
  }

  /** Reads the elements whose expressions may name any part of the mechanism. */
  complete(): void {
    const { spec, reader, coordinates } = this;
    const written = [
      ...[...spec.joints].flatMap(([name, joint]) =>
        joint.type === 'equation' ? [readEquation(reader, name, joint.zero)] : [],
      ),
      ...[...spec.drivers].map(([name, driver]) => readDriver(reader, name, driver)),
    ];
    for (const row of written)
      coordinates.constraints.push([{ ...row, multiplier: this.multipliers.get(row.element) as Node }]);
    for (const [name, joint] of this.joints)
      this.allContacts.push(...readLimits(this, joint, spec.joints.get(name) as PairJointSpec));
    for (const name of spec.contacts.keys()) this.allContacts.push(this.contacts.get(name, 0));
    for (const name of spec.forces.keys()) this.forces.find(name);
    this.linkage.layout.displaced = undefined;
    // The rest may read reactions, which take in all rows and loads.
    this.frictionLaws = this.frictions.map((friction) => friction.readLaw());
    this.states.read();
    this.releases = readReleases(this, spec);
  }

  /** Whether rows come and go during a run. */
  get hasEvents(): boolean {
    return this.allContacts.length + this.frictions.length + this.releases.size > 0;
  }

  /** Whether some equation is on velocities, so that the positions depend on the way taken. */
  get isNonholonomic(): boolean {
    return this.coordinates.constraints.some(([{ role, level }]) => role === 'joint' && level === 'velocity');
  }

  allForces(): Force[] {
    return [...this.spec.forces.keys()].map((name) => this.forces.get(name, 0));
  }

  /** A rotor resists the acceleration of its joint's coordinate. */
  armatureLoads(): Load[] {
    return this.armatures.map(({ inertia, rate }) => ({
      effort: neg(mul(inertia, this.coordinates.der(rate))),
      rate,
    }));
  }

  /**
   * The reaction on the joint's second body, about that body's point and in global axes. That of a joint in a tree is
   * known only if the layout was told of it, and once all rows and loads exist.
   */
  reaction(joint: Joint): Wrench {
    this.loaded.add(joint.name);
    const edge = this.linkage.layout.builtIn.get(joint);
    return edge ? (this.treeReactions?.of(edge) ?? NO_WRENCH) : this.linkage.fromMultipliers(joint);
  }

  center(body: Body): Vector {
    return pointOf(this.linkage.layout.pose(body), body.center);
  }

  /** Σ ½ m v·v + ½ ω·I ω over the bodies, and ½ a q̇² over the armatures. */
  kineticEnergy(): Scalar {
    const doubled = this.moving.flatMap((body) => {
      const velocity = this.coordinates.derVector(this.center(body));
      const { omegaInBody } = this.linkage.layout.pose(body);
      return [mul(body.mass, dot(velocity, velocity)), dot(omegaInBody, turn(body.inertia, omegaInBody))];
    });
    const rotors = this.armatures.map(({ inertia, rate }) => mul(inertia, square(rate)));
    return mul(0.5, sum([...doubled, ...rotors]));
  }

  potentialEnergy(): Scalar {
    const weights = this.moving.map((body) => neg(mul(body.mass, dot(this.gravity, this.center(body)))));
    const springs = [...this.spec.forces.keys()].map((name) => this.passives.find(name)?.potential ?? 0);
    return sum([...weights, ...springs]);
  }
}
