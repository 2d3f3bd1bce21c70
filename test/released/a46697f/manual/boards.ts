import { compile, encodeUart, kernel, uint } from 'millrace';

const copy = kernel({ name: 'copy', inputs: { x: uint(8) }, outputs: { y: uint(8) } }, ({ x }) => ({ y: x }));
const bytes = encodeUart(compile(copy), { x: [0x10, 0xdb] });
console.log(Buffer.from(bytes).toString('hex')); // ffdb0100db02db4010db00db04b5f9db05
