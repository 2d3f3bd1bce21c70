// A table with three stages, which cannot be stopped.
module squares (input wire clock, input wire [2:0] index, output reg [7:0] square);
  reg [7:0] words [0:7];
  reg [7:0] first, second;
  initial $readmemh("squares.hex", words);
  always @(posedge clock) {square, second, first} <= {second, first, words[index]};
endmodule

module reverse (input wire [7:0] x, output wire [7:0] y);
  assign y = {x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]};
endmodule

// A stream of running totals. Its name is that of one of Millrace's own modules.
module fifo (
  input wire clock,
  input wire reset_n,
  input wire [7:0] s_axis_in_tdata,
  input wire s_axis_in_tvalid,
  output wire s_axis_in_tready,
  output reg [7:0] m_axis_out_tdata,
  output reg m_axis_out_tvalid,
  input wire m_axis_out_tready
);
  assign s_axis_in_tready = !m_axis_out_tvalid || m_axis_out_tready;
  always @(posedge clock)
    if (!reset_n) {m_axis_out_tvalid, m_axis_out_tdata} <= 9'd0;
    else if (s_axis_in_tready) begin
      m_axis_out_tvalid <= s_axis_in_tvalid;
      if (s_axis_in_tvalid) m_axis_out_tdata <= m_axis_out_tdata + s_axis_in_tdata;
    end
endmodule
