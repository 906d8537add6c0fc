// Seeded data for tests and benchmarks.
import { createCipheriv, createHash } from 'node:crypto';

/** Uniform and normal draws, from the key stream of AES in counter mode. */
export function random(seed) {
  const key = createHash('md5').update(String(seed)).digest();
  const stream = createCipheriv('aes-128-ctr', key, Buffer.alloc(16));
  const zeros = Buffer.alloc(2 ** 14);
  const words = new Uint32Array(zeros.length / 4);
  let next = words.length;
  const uniform = () => {
    if (next === words.length) {
      new Uint8Array(words.buffer).set(stream.update(zeros));
      next = 0;
    }
    return (words[next++] + ((words[next++] >>> 12) + 0.5) / 2 ** 20) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export function column(length, valueAt) {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = valueAt(i);
  return values;
}

/** `count` even points from `min` to `max`. */
export const grid = (count, min = 0, max = 1) =>
  column(count, (i) => (i + 1 === count ? max : min + ((max - min) * i) / (count - 1)));

export const wave = (x) => Math.sin(2 * Math.PI * x);

/** Uniform x in [0, 1], y = sin(2 pi x) plus normal noise, and weights from 0.5 to 2. */
export function sine(n = 2000, { seed = 1, noise = 0.3 } = {}) {
  const { uniform, normal } = random(seed);
  const x = column(n, uniform);
  const y = x.map((value) => wave(value) + noise * normal());
  return { x, y, weights: column(n, () => 0.5 + 1.5 * uniform()) };
}

export const hill = (a, b = 0, c = 0) => wave(a) + Math.cos(3 * b) * (1 + a) + c * c;

/** Uniform sites in the unit square or cube, as columns, and y = hill plus normal noise. */
export function surface(n = 1000, dimensions = 2, { seed = 1, noise = 0.3 } = {}) {
  const { uniform, normal } = random(seed);
  const x = Array.from({ length: dimensions }, () => column(n, uniform));
  const y = column(n, (i) => hill(x[0][i], x[1]?.[i], x[2]?.[i]) + noise * normal());
  return { x, y, weights: column(n, () => 0.5 + 1.5 * uniform()) };
}
