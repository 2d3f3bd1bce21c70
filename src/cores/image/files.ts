import { writeFileAtomically } from '../../formats/index.js';

/** Little-endian words of 32 bits, with no header. */
export async function writeRawWords(path: string, words: Uint32Array): Promise<void> {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(word, 4 * index);
  await writeFileAtomically(path, bytes);
}
