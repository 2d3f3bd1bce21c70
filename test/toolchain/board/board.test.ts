import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores } from 'millrace';
import { describe, expect, it } from 'vitest';
import { BOARDS } from '../../../src/devices/index.js';
import { emitVerilog } from '../../../src/hdl/index.js';
import { boardClock } from '../../../src/toolchain/board/clock.js';
import { parsePins, pinFile } from '../../../src/toolchain/board/pins.js';
import { lintVerilog, planBoard, resolveBoard } from '../../../src/toolchain/index.js';
import { scratchFolder } from '../../support/files.js';

const [icebreaker, breakout] = BOARDS;
const PLAIN = 'set_io clk 35\nset_io rx 6\nset_io tx 9\nset_frequency clk 12\n';

describe("a board's clock", () => {
  it('is the oscillator unless more is wanted and can be had', () => {
    for (const wanted of [undefined, 12, 16]) expect(boardClock(icebreaker, wanted)).toEqual({ clockMHz: 12 });
  });

  // The dividers are those that icepll gives.
  it.each([
    [12, 48, 48, { DIVR: 0, DIVF: 63, DIVQ: 4, FILTER_RANGE: 1 }],
    [12, 100, 99, { DIVR: 0, DIVF: 65, DIVQ: 3, FILTER_RANGE: 1 }],
    [100, 125, 125, { DIVR: 0, DIVF: 9, DIVQ: 3, FILTER_RANGE: 5 }],
    [25, 40, 39.84375, { DIVR: 1, DIVF: 50, DIVQ: 4, FILTER_RANGE: 1 }],
  ])('comes from %s MHz to no more than %s', (oscillatorMHz, wanted, clockMHz, parameters) => {
    expect(boardClock({ ...breakout, oscillatorMHz }, wanted)).toEqual({ clockMHz, pll: { onPad: false, parameters } });
  });

  it("uses the PLL's own pad where the oscillator is on it", () => {
    expect(boardClock(icebreaker, 48).pll.onPad).toBe(true);
  });

  const boardOf = (part, name, oscillator, rx = '1') => ({
    ...breakout,
    device: { ...breakout.device, nextpnr: { part, package: name } },
    pins: { ...breakout.pins, oscillator: { pin: oscillator }, rx: { pin: rx } },
  });

  it.each([
    ['hx8k', 'cb132', 'A6', true],
    ['hx1k', 'cb132', 'A6', false],
    ['lp1k', 'cm81', 'H4', true],
    ['lp8k', 'cm81', 'C4', false],
    ['hx4k', 'tq144', '129', true],
    ['hx1k', 'tq144', '129', false],
  ])('knows whether on the %s in %s, pin %s is a PLL pad', (part, name, pin, onPad) => {
    expect(boardClock(boardOf(part, name, pin), 48).pll.onPad).toBe(onPad);
  });

  it('is only the oscillator where no PLL can be used', () => {
    const plain = boardOf('hx1k', 'vq100', '15');
    for (const wanted of [undefined, 16]) expect(boardClock(plain, wanted)).toEqual({ clockMHz: 12 });
    for (const wanted of [5, 48]) expect(() => boardClock(plain, wanted)).toThrow('no PLL in the package vq100');
    expect(() => boardClock(boardOf('up5k', 'sg48', '20', '35'), 48)).toThrow('another input on pin 35');
    expect(boardClock(boardOf('hx8k', 'ct256', 'J3', 'R9'), 48).clockMHz).toBe(48);
  });
});

describe('a pin file', () => {
  it('gives the same board however it was typed or saved', async () => {
    const typed =
      '# Mine\r\n\tset_io -nowarn CLK  35 # osc\r\nset_io LED[0] 11\r\nset_io uart_rx 6\r\nset_io TX 9\r\nset_frequency CLK 12.0';
    const path = join(scratchFolder(), 'Mine.PCF');
    writeFileSync(path, Buffer.from(`\ufeff${typed}`, 'utf16le'));
    expect(await resolveBoard(path, 'ice40-up5k')).toMatchObject({ ...parsePins(PLAIN), baud: 115_200 });
  });

  it('keeps polarities and pull-ups, and reads what a build writes', () => {
    const board = { ...icebreaker, ...parsePins(`${PLAIN}set_io -pullup yes rst_n 10\nset_io fault 11`) };
    expect(pinFile(board)).toContain('set_io -pullup yes reset_n 10\nset_io fault 11\n');
    expect(parsePins(pinFile(board)).pins).toEqual(board.pins);
  });

  it.each([
    [PLAIN.replace(/set_freq.*/, ''), "the oscillator's rate"],
    [PLAIN.replace('clk 12', 'clk 12,5'), 'Line 4: write a frequency'],
    [PLAIN.replace('tx', 'txd'), '`set_io tx PIN`'],
    [PLAIN.replace('tx 9', 'tx 6'), 'Line 3: `rx` already has the pin 6'],
    [`${PLAIN}set_io uart_rx 4`, 'Line 5: `rx` already has the pin 6'],
    [PLAIN.replace('rx 6', 'rx'), 'Line 2: write a name and a pin'],
    ['LOCATE COMP "clk" SITE "G2";', 'Line 1: a pin file has only'],
  ])('is refused with its cause (%#)', (text, message) => {
    expect(() => parsePins(text)).toThrow(message);
  });
});

it('takes no block RAM for the bridge from a design that needs it all', async () => {
  const plan = (width: number) => planBoard(compile(cores.sobel, { width, height: 4 }), { board: 'hx8k-breakout' });
  const [roomy, full] = [await plan(640), await plan(8192)];
  expect([roomy.queueBytes, full.queueBytes]).toEqual([512, 16]);
  expect(full.bridge.memories).toEqual([]);
  expect(await lintVerilog({ top: roomy.bridge.name, verilog: emitVerilog(roomy.bridge) })).toEqual([]);
});
