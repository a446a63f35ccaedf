import { dot } from './vectors.js';

/** Fourth-order differences of each result along a direction that changes all parameters at once. */
export function differences(evaluator, labels, direction, request, step = 1e-4) {
  const variables = evaluator.parameters().filter(({ design }) => design);
  const valuesAt = (steps) => {
    const moved = variables.map(({ name, value }, i) => [name, value + steps * step * direction[i]]);
    const run = evaluator.evaluate({ ...request, parameters: Object.fromEntries(moved) });
    return labels.map((label) => run.value(label));
  };
  const samples = [-2, -1, 1, 2].map(valuesAt);
  return labels.map(
    (_, i) =>
      dot(
        [1, -8, 8, -1],
        samples.map((values) => values[i]),
      ) /
      (12 * step),
  );
}
