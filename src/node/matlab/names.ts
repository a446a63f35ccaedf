/** Names that MATLAB and Octave accept for variables. */

const LONGEST = 63;

const KEYWORDS = new Set(
  `break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments
  endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd
  endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until
  unwind_protect unwind_protect_cleanup while`.split(/\s+/),
);

/** In the order of Unicode, from U+03B1, where sigma comes twice. */
const GREEK =
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma
  tau upsilon phi chi psi omega`.split(/\s+/);

export function isVariableName(name: string): boolean {
  return /^[A-Za-z]\w*$/.test(name) && name.length <= LONGEST && !KEYWORDS.has(name);
}

function spell(letter: string): string {
  const word = GREEK[letter.toLowerCase().charCodeAt(0) - 0x3b1];
  return letter === letter.toLowerCase() ? word : word[0].toUpperCase() + word.slice(1);
}

function nearestName(name: string): string {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replace(/[α-ωΑ-ΡΣ-Ω]/g, spell)
    .replace(/\W+/g, '_')
    .replace(/^_+|_+$/g, '')
    .slice(0, LONGEST - 8);
  return isVariableName(plain) ? plain : `x_${plain}`;
}

/** A distinct valid name for each name: `tip.x` gives `tip_x`, and `θ` gives `theta`. Valid names are kept. */
export function variableNames(names: readonly string[]): string[] {
  const taken = new Set(names.filter(isVariableName));
  return names.map((name, i) => {
    if (isVariableName(name) && names.indexOf(name) === i) return name;
    const stem = nearestName(name);
    let candidate = stem;
    for (let count = 2; taken.has(candidate); count++) candidate = `${stem}_${count}`;
    taken.add(candidate);
    return candidate;
  });
}
