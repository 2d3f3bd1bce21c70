// The testbench's modules for vectors, stalls and streams. `bench` is the name of its top module.

export const vectorsModule = (bench: string): string => `// The items in one file.
module ${bench}_vectors #(parameter FILE = "", WIDTH = 1, ITEMS = 0) ();
  // As wide as its digits, so that no digit can be changed unnoticed.
  reg [4 * ((WIDTH + 3) / 4) - 1:0] items [0:ITEMS > 0 ? ITEMS - 1 : 0];
  reg [8 * 1024 - 1:0] folder, path;
  initial if (ITEMS > 0) begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    $sformat(path, "%0s/%0s", folder, FILE);
    $readmemh(path, items);
    if (^items[ITEMS - 1] === 1'bx)
      $fatal(1, "FAIL: %0s is missing or short. Run in its folder, or pass +vectors=FOLDER.", path);
  end
endmodule
`;

export const diceModule = (bench: string): string => `// Junk, and whether to move, afresh in each cycle.
module ${bench}_dice #(parameter SALT = 0) (input wire clk, input wire rst, output reg [31:0] junk, output wire willing);
  wire [31:0] once = junk ^ (junk << 13);
  wire [31:0] twice = once ^ (once >> 17);
  always @(posedge clk) junk <= rst ? (${bench}.seed * 1024 + SALT) * 32'h3c6ef372 + 32'h9e3779b9 : twice ^ (twice << 5);
  assign willing = junk[31:8] % 100 >= ${bench}.stall;
endmodule
`;

const STREAM_PARAMETERS = `parameter FILE = "", WIDTH = 1, LANES = 1, ITEMS = 0, SALT = 0,
  // The items in a frame and in a line, for tuser and tlast.
  parameter FRAME = 1, LINE = 1,
  // The counts of items at which the rest of a transfer is padding, the first lowest.
  parameter BREAKS = 1,
  parameter [32 * BREAKS - 1:0] ENDS = 0`;

const streamState = (bench: string): string => `localparam TOTAL = ENDS[32 * BREAKS - 1 -: 32];
  wire [31:0] junk;
  wire willing;
  ${bench}_dice #(SALT) dice (clk, rst, junk, willing);
  ${bench}_vectors #(FILE, WIDTH, ITEMS) vectors ();
  integer next = 0, breaks = 0, lane;
  reg open, starts, ends;`;

const STEP = `starts = starts || next < ITEMS && next % FRAME == 0;
          ends = ends || next < ITEMS && next % LINE == LINE - 1;
          next = next + 1;
          if (next == ENDS[32 * breaks +: 32]) begin
            open = 0;
            breaks = breaks + 1;
          end`;

export const sourceModule = (bench: string): string => `// Feeds an input. Whatever is not an item is junk.
module ${bench}_source #(
  parameter NAME = "",
  ${STREAM_PARAMETERS}
) (
  input wire clk, input wire rst,
  output reg [WIDTH * LANES - 1:0] data = 0, output reg valid = 0, output reg user = 0, output reg last = 0,
  input wire ready, output wire moves, output reg done = 0
);
  ${streamState(bench)}
  reg [WIDTH * LANES - 1:0] lanes;
  assign moves = valid && ready;

  always @(posedge clk) if (!rst) begin
    if (^ready === 1'bx) $fatal(1, "FAIL: tready of %0s is unknown in cycle %0d.", NAME, ${bench}.cycle);
    if (!valid || ready) begin
      done <= next >= TOTAL;
      lanes = {(WIDTH * LANES + 31) / 32{junk}};
      open = willing && next < TOTAL;
      {starts, ends} = open ? 2'b00 : junk[1:0];
      valid <= open;
      for (lane = 0; lane < LANES; lane = lane + 1)
        if (open) begin
          if (next < ITEMS) lanes[WIDTH * lane +: WIDTH] = vectors.items[next];
          ${STEP}
        end
      {data, user, last} <= {lanes, starts, ends};
    end
  end
endmodule
`;

export const sinkModule = (
  bench: string,
): string => `// Drains an output and checks it. Only padding and masked lanes may be unknown in a transfer.
module ${bench}_sink #(
  parameter NAME = "", VIDEO = 0, MASKED = 0, STALLS = 1,
  // tlast ends frames of any length, and ENDS has the count of items at each.
  parameter DELIMITED = 0,
  // A design with no input never ends, and what it gives beyond the vectors is no fault.
  parameter ENDLESS = 0,
  ${STREAM_PARAMETERS}
) (
  input wire clk, input wire rst,
  input wire [WIDTH * LANES - 1:0] data, input wire valid, input wire user, input wire last, input wire [LANES - 1:0] mask,
  output wire ready, output wire moves, output reg done = 0
);
  ${streamState(bench)}
  reg stalled = 0;
  reg [WIDTH * LANES + LANES + 1:0] held;
  wire ended = ENDLESS && done;
  assign ready = !STALLS || !rst && willing && !ended;
  assign moves = valid && ready && !ended;

  task compare;
    if (next < ITEMS && data[WIDTH * lane +: WIDTH] !== vectors.items[next])
      $fatal(1, "FAIL: item %0d of %0s is %h in cycle %0d, but %0s has %h.",
        next, NAME, data[WIDTH * lane +: WIDTH], ${bench}.cycle, FILE, vectors.items[next]);
  endtask

  always @(posedge clk) if (!rst) begin
    if (^valid === 1'bx) $fatal(1, "FAIL: tvalid of %0s is unknown in cycle %0d.", NAME, ${bench}.cycle);
    if (stalled && (!valid || {data, user, last, mask} !== held))
      $fatal(1, "FAIL: %0s did not hold its transfer while stalled, in cycle %0d.", NAME, ${bench}.cycle);
    stalled <= valid && !ready;
    held <= {data, user, last, mask};
    if (moves && ^{user, last, mask} === 1'bx)
      $fatal(1, "FAIL: a mark or the mask of %0s is unknown in cycle %0d.", NAME, ${bench}.cycle);
    if (moves && DELIMITED) begin
      if (breaks >= BREAKS) $fatal(1, "FAIL: %0s gave more than its %0d frames.", NAME, BREAKS);
      for (lane = 0; lane < LANES; lane = lane + 1)
        if (mask[lane]) begin
          if (next == ENDS[32 * breaks +: 32])
            $fatal(1, "FAIL: frame %0d of %0s has too many items, in cycle %0d.", breaks, NAME, ${bench}.cycle);
          compare;
          next = next + 1;
        end
      if (last && next != ENDS[32 * breaks +: 32])
        $fatal(1, "FAIL: tlast of %0s ends frame %0d too early, in cycle %0d.", NAME, breaks, ${bench}.cycle);
      breaks = breaks + last;
    end else if (moves) begin
      if (next >= TOTAL && !ENDLESS) $fatal(1, "FAIL: %0s gave more than its %0d items.", NAME, TOTAL);
      {open, starts, ends} = {next < TOTAL, 2'b00};
      for (lane = 0; lane < LANES; lane = lane + 1)
        if (open && mask[lane]) begin
          compare;
          ${STEP}
        end else if (MASKED && mask[lane] && !ENDLESS) $fatal(1, "FAIL: %0s gave more than its %0d items.", NAME, TOTAL);
      if (VIDEO && {user, last} != {starts, ends})
        $fatal(1, "FAIL: tuser or tlast of %0s is wrong in cycle %0d.", NAME, ${bench}.cycle);
    end
    done <= DELIMITED ? breaks >= BREAKS : next >= TOTAL;
  end
endmodule
`;
