import { z } from 'zod';
import { addressBits } from '../../blocks/index.js';
import { MillraceError } from '../../support/index.js';
import { MOST_PAIRS } from './problems/problem.js';

export const ITERATION_BITS = 16;
const MOST_MULTIPLIERS = 4096;
const MOST_BITS = 20;

const word = z.int().min(4).max(MOST_BITS);

export const parameters = z.object({
  objects: z.int().min(1).max(512).default(5).describe('N: the most objects in a problem.'),
  labels: z.int().min(1).max(256).default(3).describe('M: the most labels of an object.'),
  mode: z
    .enum(['discrete', 'probabilistic', 'switchable'])
    .default('discrete')
    .describe('Arc consistency (DRL), probabilities (PRL), or whichever each problem asks for.'),
  bits: word.default(8).describe('Bits in a probability. One of them is before the point.'),
  coefficientBits: z
    .union([word, z.literal('auto')])
    .default('auto')
    .describe('Bits in a probabilistic compatibility. Two of them are before the point. auto is the same as bits.'),
  dividerLatency: z
    .union([
      z
        .int()
        .min(1)
        .max(MOST_BITS + 1),
      z.literal('auto'),
    ])
    .default('auto')
    .describe("Clocks for a division. The paper's takes 1; auto takes one for each bit, and one to round."),
  atLimit: z
    .enum(['error', 'report'])
    .default('error')
    .describe('Whether a run fails at its iteration limit, or gives what it has with that status.'),
  iterationLimit: z
    .int()
    .min(1)
    .max(2 ** ITERATION_BITS - 1)
    .default(10_000)
    .describe('The limit that is loaded with a problem from a file. It does not change the hardware.'),
  tolerance: z
    .number()
    .min(0)
    .max(1)
    .default(0.001)
    .describe('Likewise: probabilities have converged when none changes by more than this.'),
});

export type Parameters = z.output<typeof parameters>;

/** The parameters, with a number for each `auto`, and what follows from them. */
export interface Sizes extends Parameters {
  readonly coefficientBits: number;
  readonly dividerLatency: number;
  /** K: the pairs of an object and a label. */
  readonly pairs: number;
  readonly hasDiscrete: boolean;
  readonly hasProbabilistic: boolean;
  /** Coefficients are stored times a power of two, up to this one: enough to undo weights of 1/N. */
  readonly mostScale: number;
}

const refuse = (reason: string): Error =>
  new MillraceError('bad-parameter', `Bad parameters for \`relaxation\`. ${reason}`);

export function sizesOf(given: Parameters): Sizes {
  const { objects, labels, mode, bits, coefficientBits, dividerLatency } = given;
  const pairs = objects * labels;
  if (pairs > MOST_PAIRS) throw refuse(`\`objects\` x \`labels\` is ${pairs}; the limit is ${MOST_PAIRS}.`);
  if (mode !== 'discrete' && pairs * labels > MOST_MULTIPLIERS) {
    throw refuse(
      `${objects} objects of ${labels} labels take ${pairs * labels} multipliers; the limit is ${MOST_MULTIPLIERS}.`,
    );
  }
  if (dividerLatency !== 'auto' && dividerLatency > bits + 1) {
    throw refuse(`A division has ${bits + 1} steps, so \`dividerLatency\` is that at most.`);
  }
  return {
    ...given,
    coefficientBits: coefficientBits === 'auto' ? bits : coefficientBits,
    dividerLatency: dividerLatency === 'auto' ? bits + 1 : dividerLatency,
    pairs,
    hasDiscrete: mode !== 'probabilistic',
    hasProbabilistic: mode !== 'discrete',
    mostScale: addressBits(objects),
  };
}
