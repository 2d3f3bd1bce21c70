import { kernel, struct, uint } from 'millrace';
export default kernel(
  {
    name: 'st',
    inputs: { p: struct({ re: uint(8), im: uint(8) }) },
    outputs: { y: struct({ re: uint(8), im: uint(8) }) },
  },
  ({ p }) => ({ y: p }),
);
