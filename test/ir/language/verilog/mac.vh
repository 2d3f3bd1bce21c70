`define BIAS 3
