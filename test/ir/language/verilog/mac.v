`timescale 1ns / 1ps
`include "mac.vh"
// A signed multiply-add with two stages.
module mac #(parameter WIDTH = 4) (
  input wire aclk,
  input wire ce,
  input wire signed [WIDTH-1:0] a,
  input wire signed [WIDTH-1:0] b,
  output reg signed [2*WIDTH:0] sum,
  output reg negative
);
  reg signed [2*WIDTH:0] product;
  always @(posedge aclk) if (ce) begin
    product <= a * b;
    sum <= product + `BIAS;
    negative <= product < 0;
  end
endmodule
