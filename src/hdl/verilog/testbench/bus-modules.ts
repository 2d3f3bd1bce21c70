// The testbench's modules for memory objects and AXI. `bench` is the name of its top module.

export const objectModule = (
  bench: string,
): string => `// Lays a file's items out in the store, or compares them with it.
module ${bench}_object #(
  parameter NAME = "", FILE = "", WIDTH = 1, ITEMS = 0, FRAME = 1, OFFSET = 0, DIMENSIONS = 1,
  // The fastest dimension is lowest. Strides are in bytes.
  parameter [32 * DIMENSIONS - 1:0] SHAPE = 1, STRIDES = 1
) ();
  localparam BYTES = (WIDTH + 7) / 8;
  ${bench}_vectors #(FILE, WIDTH, ITEMS) vectors ();
  reg [8 * BYTES - 1:0] bits;
  integer item, start, part;

  function integer offset_of(input integer index);
    integer axis, rest;
    begin
      offset_of = OFFSET;
      rest = index;
      for (axis = 0; axis < DIMENSIONS; axis = axis + 1) begin
        offset_of = offset_of + rest % SHAPE[32 * axis +: 32] * STRIDES[32 * axis +: 32];
        rest = rest / SHAPE[32 * axis +: 32];
      end
    end
  endfunction

  task fill(input integer frame);
    for (item = 0; item < FRAME; item = item + 1) begin
      bits = vectors.items[frame * FRAME + item];
      start = offset_of(item);
      for (part = 0; part < BYTES; part = part + 1) ${bench}.store[start + part] = bits[8 * part +: 8];
    end
  endtask

  task check(input integer frame);
    for (item = 0; item < FRAME; item = item + 1) begin
      start = offset_of(item);
      for (part = 0; part < BYTES; part = part + 1) bits[8 * part +: 8] = ${bench}.store[start + part];
      if (bits[WIDTH - 1:0] !== vectors.items[frame * FRAME + item])
        $fatal(1, "FAIL: item %0d of %0s is %h, but %0s has %h.",
          frame * FRAME + item, NAME, bits[WIDTH - 1:0], FILE, vectors.items[frame * FRAME + item]);
    end
  endtask
endmodule
`;

export const MEMORY_PINS = {
  inputs:
    'awaddr awlen awsize awburst awvalid wdata wstrb wlast wvalid bready araddr arlen arsize arburst arvalid rready',
  outputs: 'awready wready bvalid arready rdata rlast rvalid',
} as const;

export const memoryModule = (
  bench: string,
): string => `// Serves an AXI4 master from the store, one burst at a time each way.
module ${bench}_memory #(parameter NAME = "", BYTES = 4, ADDRESS_BITS = 32, SALT = 0) (
  input wire clk, input wire rst,
  input wire [ADDRESS_BITS - 1:0] awaddr, input wire [7:0] awlen, input wire [2:0] awsize, input wire [1:0] awburst,
  input wire awvalid, output reg awready = 0,
  input wire [8 * BYTES - 1:0] wdata, input wire [BYTES - 1:0] wstrb, input wire wlast,
  input wire wvalid, output reg wready = 0, output reg bvalid = 0, input wire bready,
  input wire [ADDRESS_BITS - 1:0] araddr, input wire [7:0] arlen, input wire [2:0] arsize, input wire [1:0] arburst,
  input wire arvalid, output reg arready = 0,
  output reg [8 * BYTES - 1:0] rdata = 0, output reg rlast = 0, output reg rvalid = 0, input wire rready,
  output wire moves, output reg done = 0
);
  wire [31:0] junk, more_junk;
  wire reads, writes;
  ${bench}_dice #(SALT) read_dice (clk, rst, junk, reads);
  ${bench}_dice #(SALT + 512) write_dice (clk, rst, more_junk, writes);
  reg [63:0] read_at, write_at;
  reg [2:0] read_size, write_size;
  reg [8 * BYTES - 1:0] word;
  reg known;
  integer read_beats = 0, write_beats = 0, part, offset;
  assign moves = rvalid && rready || wvalid && wready || bvalid && bready;

  task refuse(input [8 * 64 - 1:0] what);
    $fatal(1, "FAIL: %0s %0s, in cycle %0d.", NAME, what, ${bench}.cycle);
  endtask

  task check_burst(input [63:0] address, input [7:0] length, input [2:0] size, input [1:0] kind);
    if (^{address, length, size, kind} === 1'bx) refuse("asked for an unknown burst");
    else if (kind != 1 || 1 << size > BYTES) refuse("asked for a burst that is not INCR, or too wide");
    else if (((address[11:0] >> size) + length + 1) << size > 4096) refuse("asked for a burst that crosses 4 KB");
  endtask

  always @(posedge clk) if (!rst) begin
    if (^{awvalid, wvalid, arvalid} === 1'bx || ^{bvalid && bready, rvalid && rready} === 1'bx)
      refuse("has an unknown valid or ready");
    if (!rvalid || rready) begin
      word = {(BYTES + 3) / 4{junk}};
      rvalid <= read_beats > 0 && reads;
      rlast <= read_beats == 1;
      if (read_beats > 0 && reads) begin
        known = 0;
        for (part = 0; part < BYTES; part = part + 1) begin
          offset = ${bench}.offset_at(read_at / BYTES * BYTES + part, 0);
          known = known || offset >= 0;
          if (offset >= 0 && ^${bench}.store[offset] !== 1'bx) word[8 * part +: 8] = ${bench}.store[offset];
        end
        if (!known) refuse("read outside every memory object");
        read_at = ((read_at >> read_size) + 1) << read_size;
        read_beats = read_beats - 1;
      end
      rdata <= word;
    end
    if (arvalid && arready) begin
      check_burst(araddr, arlen, arsize, arburst);
      read_at = araddr;
      read_size = arsize;
      read_beats = arlen + 1;
    end
    arready <= read_beats == 0 && reads;

    if (bready) bvalid <= 0;
    if (wvalid && wready) begin
      if (^wstrb === 1'bx || wlast !== (write_beats == 1)) refuse("has unknown strobes, or WLAST on the wrong beat");
      for (part = 0; part < BYTES; part = part + 1)
        if (wstrb[part]) begin
          offset = ${bench}.offset_at(write_at / BYTES * BYTES + part, 1);
          if (offset < 0) refuse("wrote outside the memory objects that it may write");
          if (^wdata[8 * part +: 8] === 1'bx) refuse("wrote an unknown byte");
          ${bench}.store[offset] = wdata[8 * part +: 8];
        end
      write_at = ((write_at >> write_size) + 1) << write_size;
      write_beats = write_beats - 1;
      if (wlast) bvalid <= 1;
    end
    if (awvalid && awready) begin
      check_burst(awaddr, awlen, awsize, awburst);
      write_at = awaddr;
      write_size = awsize;
      write_beats = awlen + 1;
    end
    awready <= write_beats == 0 && writes;
    wready <= write_beats > 0 && writes && !bvalid;
    done <= read_beats == 0 && write_beats == 0 && !rvalid && !bvalid;
  end
endmodule
`;

export const HOST_PINS = {
  inputs: 'awready wready bresp bvalid arready rdata rresp rvalid irq',
  outputs: 'awaddr awvalid wdata wstrb wvalid bready araddr arvalid rready',
} as const;

export const hostModule = (bench: string): string => `// Drives the AXI4-Lite port.
module ${bench}_host #(parameter ADDRESS_BITS = 8, SALT = 0) (
  input wire clk, input wire rst,
  output reg [ADDRESS_BITS - 1:0] awaddr = 0, output reg awvalid = 0, input wire awready,
  output reg [31:0] wdata = 0, output wire [3:0] wstrb, output reg wvalid = 0, input wire wready,
  input wire [1:0] bresp, input wire bvalid, output wire bready,
  output reg [ADDRESS_BITS - 1:0] araddr = 0, output reg arvalid = 0, input wire arready,
  input wire [31:0] rdata, input wire [1:0] rresp, input wire rvalid, output wire rready,
  input wire irq, output wire moves
);
  wire [31:0] junk;
  wire willing;
  ${bench}_dice #(SALT) dice (clk, rst, junk, willing);
  reg [31:0] address, value, answer;
  reg writing;
  integer asked = 0, begun = 0, answered = 0, word, part;
  assign wstrb = 4'hf;
  assign {bready, rready} = {2{!rst && willing}};
  assign moves = bvalid && bready || rvalid && rready;

  always @(posedge clk) if (!rst) begin
    if (^{awready, wready, bvalid, arready, rvalid, irq} === 1'bx)
      $fatal(1, "FAIL: a valid, a ready or irq of the control port is unknown in cycle %0d.", ${bench}.cycle);
    if (awready) awvalid <= 0;
    if (wready) wvalid <= 0;
    if (arready) arvalid <= 0;
    if (begun < asked) begin
      begun <= asked;
      {awvalid, wvalid, arvalid} <= {writing, writing, !writing};
      awaddr <= address;
      araddr <= address;
      wdata <= value;
    end
    if (moves) begin
      if (answered == begun || (writing ? bresp : rresp) !== 0 || !writing && ^rdata === 1'bx)
        $fatal(1, "FAIL: the control port's answer for 0x%0h is an error or unknown, in cycle %0d.", address, ${bench}.cycle);
      answer <= rdata;
      answered <= begun;
    end
  end

  task access(input write, input [31:0] at, input [31:0] data);
    begin
      {writing, address, value} = {write, at, data};
      asked = asked + 1;
      while (answered < asked) @(negedge clk);
    end
  endtask

  task write(input [31:0] at, input [31:0] data);
    access(1, at, data);
  endtask

  // From the store to the design. Bytes that hold no item are zero.
  task send(input [31:0] at, input integer offset, input integer words);
    for (word = 0; word < words; word = word + 1) begin
      for (part = 0; part < 4; part = part + 1)
        value[8 * part +: 8] = ^${bench}.store[offset + 4 * word + part] === 1'bx ? 0 : ${bench}.store[offset + 4 * word + part];
      access(1, at + 4 * word, value);
    end
  endtask

  task fetch(input [31:0] at, input integer offset, input integer words);
    for (word = 0; word < words; word = word + 1) begin
      access(0, at + 4 * word, 0);
      for (part = 0; part < 4; part = part + 1) ${bench}.store[offset + 4 * word + part] = answer[8 * part +: 8];
    end
  endtask

  task run;
    begin
      access(1, 0, 1);
      @(negedge clk);
      while (!irq) @(negedge clk);
      access(0, 0, 0);
      if (answer[2:0] != 3'b010) $fatal(1, "FAIL: the run ended with the status %b: error, done, busy.", answer[2:0]);
    end
  endtask
endmodule
`;
