// Triangles coloured by a value, in WebGL.

const VERTEX = `#version 300 es
in vec3 point; in float value;
uniform mat3 turn; uniform vec3 centre, scale; uniform vec2 limits;
out vec3 seen; out float share;
void main() {
  seen = (point - centre) * turn;
  share = (value - limits.x) / (limits.y - limits.x);
  gl_Position = vec4(seen * scale, 1.0);
}`;
const FRAGMENT = `#version 300 es
precision highp float;
in vec3 seen; in float share;
uniform sampler2D colours; uniform float shading;
out vec4 colour;
void main() {
  float count = float(textureSize(colours, 0).x);
  vec3 plain = texture(colours, vec2((0.5 + clamp(share, 0.0, 1.0) * (count - 1.0)) / count, 0.5)).rgb;
  vec3 normal = normalize(cross(normalize(dFdx(seen)), normalize(dFdy(seen))));
  float light = abs(dot(normal, normalize(vec3(0.25, 0.45, 1.0))));
  colour = vec4(plain * (1.0 - shading * (1.0 - light)), 1.0);
}`;

export class Painter {
  constructor(canvas) {
    const gl = (this.gl = canvas.getContext("webgl2"));
    if (!gl) return;
    this.program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, FRAGMENT]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);
    this.buffers = { point: gl.createBuffer(), value: gl.createBuffer() };
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  }

  load({ points, triangles, values, stops, limits, flat }) {
    const { gl } = this;
    if (!gl) return;
    for (const [name, array, size] of [["point", points, 3], ["value", values, 1]]) {
      const place = gl.getAttribLocation(this.program, name);
      gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[name]);
      gl.bufferData(gl.ARRAY_BUFFER, array, gl.STATIC_DRAW);
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, size, gl.FLOAT, false, 0, 0);
    }
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, triangles, gl.STATIC_DRAW);
    const bytes = Uint8Array.from(stops.flatMap((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]));
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, stops.length, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    gl.uniform2fv(this.uniform("limits"), limits);
    gl.uniform1f(this.uniform("shading"), flat ? 0 : 0.5);
    this.count = triangles.length;
  }

  /** `scale` takes lengths along the camera's axes to the range from −1 to 1. */
  paint(axes, centre, scale) {
    const { gl } = this;
    if (!gl) return;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("turn"), false, axes.flat());
    gl.uniform3fv(this.uniform("centre"), centre);
    gl.uniform3fv(this.uniform("scale"), scale);
    gl.drawElements(gl.TRIANGLES, this.count, gl.UNSIGNED_INT, 0);
  }

  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }
}
