// npx tsx scripts/quantum/z3.ts: searches 200 seeded problems with both predicates, and compares the answers with Z3's.
// It calls Z3's shared library (Debian's `libz3-4`) through Python.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { search } from 'millrace/quantum';
import { seeded } from '../../src/support/index.js';
import { isSolution, mixedProblems, type Problem, range, sizeOf } from './problems.js';

const EVALUATE = `
import ctypes, sys
z3 = ctypes.CDLL('libz3.so.4')
z3.Z3_mk_config.restype = z3.Z3_mk_context.restype = ctypes.c_void_p
z3.Z3_eval_smtlib2_string.restype = ctypes.c_char_p
context = ctypes.c_void_p(z3.Z3_mk_context(ctypes.c_void_p(z3.Z3_mk_config())))
sys.stdout.buffer.write(z3.Z3_eval_smtlib2_string(context, sys.stdin.buffer.read()))
`;

function smtOf(problem: Problem): string {
  const { variables, values } = sizeOf(problem);
  const declarations = range(variables).map((at) => `(declare-const v${at} Int) (assert (< -1 v${at} ${values}))`);
  const holds = (literal: number): string => `(= v${Math.abs(literal) - 1} ${Number(literal > 0)})`;
  const constraints =
    'edges' in problem
      ? problem.edges.map(([one, other]) => `(distinct v${one} v${other})`)
      : problem.clauses.map((clause) => `(or ${clause.map(holds).join(' ')})`);
  return ['(push)', ...declarations, ...constraints.map((each) => `(assert ${each})`), '(check-sat) (pop)'].join('\n');
}

const problems = mixedProblems(seeded(1), 200);
const input = problems.map(smtOf).join('\n');
const verdicts = execFileSync('python3', ['-c', EVALUATE], { input, encoding: 'utf8' }).trim().split('\n');
assert.equal(verdicts.length, problems.length);
for (const predicate of ['counter', 'incremental'] as const) {
  for (const [seed, problem] of problems.entries()) {
    const { solution } = await search(problem, { predicate, run: true, seed });
    assert.equal(solution ? 'sat' : 'unsat', verdicts[seed], `Problem ${seed} has another answer from Z3.`);
    assert(!solution || isSolution(problem, solution), `Problem ${seed} has a wrong solution.`);
  }
  const satisfiable = verdicts.filter((verdict) => verdict === 'sat').length;
  console.log(`${predicate}: all ${problems.length} agree with Z3, and ${satisfiable} are satisfiable.`);
}
