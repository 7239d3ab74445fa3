// A parallel projection: its axes (right, up and towards the eye), its centre, and half its height in mm.

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const plus = (a, b, times = 1) => a.map((x, i) => x + times * b[i]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((x) => x / Math.hypot(...a));

export class Camera {
  centre = [0, 0, 0];
  half = 1;

  face(eye, up) {
    const back = unit(eye);
    const usable = up && Math.abs(dot(unit(up), back)) < 0.98;
    const right = unit(cross(usable ? up : Math.abs(back[0]) < 0.8 ? [1, 0, 0] : [0, 0, 1], back));
    this.axes = [right, cross(back, right), back];
  }

  /** Takes in all the points, which are flat arrays of x, y and z. */
  fit(aspect, ...arrays) {
    const spans = this.axes.map(([x, y, z]) => {
      let [low, high] = [Infinity, -Infinity];
      for (const points of arrays) {
        for (let i = 0; i < points.length; i += 3) {
          const along = x * points[i] + y * points[i + 1] + z * points[i + 2];
          low = Math.min(low, along);
          high = Math.max(high, along);
        }
      }
      return [(low + high) / 2, (high - low) / 2];
    });
    this.centre = spans.reduce((sum, [middle], i) => plus(sum, this.axes[i], middle), [0, 0, 0]);
    this.half = 1.15 * Math.max(spans[0][1] / aspect, spans[1][1]);
    this.depth = 4 * Math.hypot(...spans.map((span) => span[1]));
  }

  turn(sideways, upwards) {
    const [right, up, back] = this.axes;
    const eye = plus(plus(back, right, -sideways), up, -upwards);
    this.face(eye, plus(up, back, upwards));
  }

  /** In half heights. */
  move(sideways, upwards) {
    this.centre = plus(plus(this.centre, this.axes[0], sideways * this.half), this.axes[1], upwards * this.half);
  }

  /** About that place of the view, in half heights from its middle. */
  zoom(factor, x = 0, y = 0) {
    this.move(x * (1 - factor), y * (1 - factor));
    this.half *= factor;
  }

  project(point) {
    return this.axes.map((axis) => dot(axis, plus(point, this.centre, -1)) / this.half);
  }

  /** The nearest triangle under a place of the view: its number, its corners, and their shares of that place. */
  pick({ points, triangles }, x, y) {
    const [u, v, w] = this.axes.map((axis, n) => {
      const start = dot(axis, this.centre) + [x, y, 0][n] * this.half;
      return new Float64Array(points.length / 3).map(
        (_, i) => axis[0] * points[3 * i] + axis[1] * points[3 * i + 1] + axis[2] * points[3 * i + 2] - start);
    });
    let best = null;
    for (let i = 0; i < triangles.length; i += 3) {
      const a = triangles[i], b = triangles[i + 1], c = triangles[i + 2];
      const p = u[b] * v[c] - u[c] * v[b], q = u[c] * v[a] - u[a] * v[c], r = u[a] * v[b] - u[b] * v[a];
      if (p * q < 0 || q * r < 0 || r * p < 0 || p + q + r === 0) continue;
      const shares = [p, q, r].map((area) => area / (p + q + r));
      const depth = dot(shares, [w[a], w[b], w[c]]);
      if (!best || depth > best.depth) best = { triangle: i / 3, corners: [a, b, c], shares, depth };
    }
    return best;
  }
}
