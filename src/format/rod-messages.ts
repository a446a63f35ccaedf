/** Words the diagnostics of a written-out rod in terms of what the user wrote. */
import type { Diagnostic } from '../errors.js';
import { isMapping, type Mapping } from './checker.js';

const SPIN_HINT = 'A rod has inertia about its own axis only if it has a "radius".';

/** A mistake in a rod's length shows again in its centre and its inertia. Only its first showing is kept. */
export function inRodTerms(definition: unknown, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const written: Diagnostic[] = [];
  const derived = new Map<Mapping, Diagnostic>();
  const explained = new Set<Mapping>();
  for (const diagnostic of diagnostics) {
    const rod = rodOf(definition, diagnostic);
    const field = String(diagnostic.path[2]);
    if (rod === undefined) written.push(diagnostic);
    else if (['mass', 'center', 'inertia'].includes(field) && rod[field] === undefined) {
      if (!derived.has(rod)) derived.set(rod, atSource(diagnostic, rod));
    } else {
      if (field === 'mass' || field === 'points') explained.add(rod);
      written.push(field === 'points' ? atEnd(diagnostic, rod) : withHint(diagnostic, rod));
    }
  }
  for (const [rod, diagnostic] of derived) if (!explained.has(rod)) written.push(diagnostic);
  return written;
}

function rodOf(definition: unknown, { path: [section, name] }: Diagnostic): Mapping | undefined {
  const bodies = section === 'bodies' && isMapping(definition) ? definition.bodies : undefined;
  const body = isMapping(bodies) ? bodies[name] : undefined;
  return isMapping(body) && body.rod !== undefined ? body : undefined;
}

/** With sound ends, a wrong mass comes from `massPerLength`, and a wrong inertia from `radius`. */
function atSource(diagnostic: Diagnostic, rod: Mapping): Diagnostic {
  const [section, name, field] = diagnostic.path;
  const suspect = field === 'mass' ? 'massPerLength' : 'radius';
  return { ...diagnostic, path: [section, name, suspect in rod ? suspect : 'rod'], offset: undefined };
}

function atEnd(diagnostic: Diagnostic, { rod, points }: Mapping): Diagnostic {
  const [section, name, , point, ...component] = diagnostic.path;
  if (point === undefined || (isMapping(points) && Object.hasOwn(points, point))) return diagnostic;
  const end = isMapping(rod) ? point : ['a', 'b'].indexOf(String(point));
  const within = typeof rod === 'object' ? [end, ...component] : [];
  return { ...diagnostic, path: [section, name, 'rod', ...within] };
}

function withHint(diagnostic: Diagnostic, { radius, mass, massPerLength }: Mapping): Diagnostic {
  const isThin = radius === undefined && Boolean(mass ?? massPerLength);
  const spins = isThin && diagnostic.cause.includes('moves no mass');
  return spins ? { ...diagnostic, remedy: `${diagnostic.remedy} ${SPIN_HINT}` } : diagnostic;
}
