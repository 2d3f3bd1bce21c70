// Where in a JSON text a value stands.
import { positionOf } from '../../../formats/index.js';

const TOKEN = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\]|\\.)*"|[,:[\]{}]|[^\s,:[\]{}"/]+/g;

/** The line of the value at `path` in a valid text, or else of the innermost value around it that is there. */
export function lineOf(text: string, path: readonly PropertyKey[]): number {
  const here: (string | number | undefined)[] = [];
  let [offset, depth] = [0, -1];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const last = here.length - 1;
    if (token[0] === '/' || token === ':') continue;
    if (token === ']' || token === '}') here.pop();
    else if (token === ',') here[last] = typeof here[last] === 'number' ? here[last] + 1 : undefined;
    else if (last >= 0 && here[last] === undefined) here[last] = JSON.parse(token);
    else {
      if (here.length > depth && here.every((step, level) => step === path[level]))
        [offset, depth] = [index, here.length];
      if (token === '[' || token === '{') here.push(token === '[' ? 0 : undefined);
    }
  }
  return positionOf(text, offset).line;
}
