// The plain way to simulate a circuit: each gate in turn, in place, on one thread, in double precision.
// Reads "qubits gates" and then, for each gate, "a b controls" and a matrix. With b >= 0 it is a swap of a and b.
// Prints the seconds that it took, and writes the amplitudes to the file that is named.
#include <chrono>
#include <cstdio>
#include <utility>
#include <vector>

// Not std::complex, whose products check for infinities and are not vectorised.
struct Complex {
  double re, im;
};

struct Gate {
  int a, b;
  size_t controls;
  Complex m[4];
};

static inline Complex dot(Complex a, Complex x, Complex b, Complex y) {
  return {a.re * x.re - a.im * x.im + b.re * y.re - b.im * y.im, a.re * x.im + a.im * x.re + b.re * y.im + b.im * y.re};
}

static void apply(Complex* state, size_t size, const Gate gate) {
  const size_t stride = size_t(1) << gate.a;
  for (size_t start = 0; start < size; start += 2 * stride) {
    Complex* __restrict low = state + start;
    Complex* __restrict high = low + stride;
    const auto update = [&](size_t at) {
      const Complex x = low[at], y = high[at];
      low[at] = dot(gate.m[0], x, gate.m[1], y);
      high[at] = dot(gate.m[2], x, gate.m[3], y);
    };
    // A loop of its own lets the compiler vectorise the gates that have no control.
    if (gate.controls == 0) {
      for (size_t at = 0; at < stride; at++) update(at);
    } else {
      for (size_t at = 0; at < stride; at++)
        if (((start + at) & gate.controls) == gate.controls) update(at);
    }
  }
}

static void swap(Complex* state, size_t size, const Gate gate) {
  const size_t a = size_t(1) << gate.a, b = size_t(1) << gate.b;
  for (size_t at = 0; at < size; at++)
    if ((at & (a | b | gate.controls)) == (a | gate.controls)) std::swap(state[at], state[at ^ a ^ b]);
}

int main(int count, char** arguments) {
  int qubits, length;
  if (count != 2 || scanf("%d %d", &qubits, &length) != 2) return 2;
  std::vector<Gate> gates(length);
  for (Gate& gate : gates) {
    if (scanf("%d %d %zu", &gate.a, &gate.b, &gate.controls) != 3) return 2;
    for (Complex& entry : gate.m)
      if (scanf("%lf %lf", &entry.re, &entry.im) != 2) return 2;
  }

  const auto began = std::chrono::steady_clock::now();
  std::vector<Complex> state(size_t(1) << qubits);
  state[0].re = 1;
  for (const Gate& gate : gates) (gate.b < 0 ? apply : swap)(state.data(), state.size(), gate);
  printf("%.6f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());

  FILE* file = fopen(arguments[1], "wb");
  return file && fwrite(state.data(), sizeof(Complex), state.size(), file) == state.size() && fclose(file) == 0 ? 0 : 1;
}
