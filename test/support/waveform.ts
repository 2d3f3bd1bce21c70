import { readFileSync } from 'node:fs';

/** A VCD file's variables by their paths under the scope `top`: each one's width, and its value after each time stamp. */
export function readWaveform(path: string, top: string) {
  const variables = new Map<string, { width: number; values: bigint[] }>();
  const codes = new Map<string, string>();
  const now = new Map<string, bigint>();
  const scopes: string[] = [];
  for (const line of readFileSync(path, 'utf8').split('\n')) {
    const words = line.trim().split(/\s+/);
    if (words[0] === '$scope') scopes.push(words[2]);
    else if (words[0] === '$upscope') scopes.pop();
    else if (words[0] === '$var' && scopes.includes(top)) {
      const name = [...scopes.slice(scopes.indexOf(top) + 1), words[4]].join('.');
      variables.set(name, { width: Number(words[2]), values: [] });
      codes.set(name, words[3]);
    } else if (/^b[01]+$/.test(words[0])) now.set(words[1], BigInt(`0${words[0]}`));
    else if (/^[01]\S/.test(words[0])) now.set(words[0].slice(1), BigInt(words[0][0]));
    else if (/^#\d/.test(words[0]) && now.size > 0)
      for (const [name, { values }] of variables) values.push(now.get(codes.get(name)));
  }
  return variables;
}
