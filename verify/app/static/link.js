// The line to this tab's worker. Replies that belong to earlier inputs never get past it.

const ARRAYS = { float32: Float32Array, uint32: Uint32Array, uint8: Uint8Array };

function unpack(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(header, (_, value) => {
    if (!value?.$array) return value;
    const [type, start, count] = value.$array;
    return new ARRAYS[type](buffer, 4 + length + start, count);
  });
}

export class Link {
  turn = 0;
  pending = 0;

  constructor(onReply, onClose) {
    this.socket = new WebSocket(`ws://${location.host}/socket`);
    this.socket.binaryType = "arraybuffer";
    this.socket.onclose = ({ reason }) => onClose(reason);
    this.tab = new Promise((named) => {
      this.socket.onmessage = ({ data }) => {
        const reply = unpack(data);
        if (reply.tab) named(reply.tab);
        if (reply.turn !== this.turn) return;
        if (reply.done) this.pending -= 1;
        onReply(reply);
      };
    });
  }

  /** Ends whatever was asked before. */
  supersede() {
    this.turn += 1;
    this.pending = 0;
    this.send({ jobs: [] });
  }

  ask(jobs, request) {
    this.pending += 1;
    this.send({ jobs, ...request });
  }

  send(message) {
    const text = JSON.stringify({ turn: this.turn, ...message });
    this.tab.then(() => this.socket.send(text));
  }

  /** Gives the name that the file is kept under, or throws the server's sentence. */
  async upload(file) {
    const query = new URLSearchParams({ tab: await this.tab, name: file.name });
    const response = await fetch(`upload?${query}`, { method: "POST", body: file });
    if (!response.ok) throw new Error(await response.text());
    return response.text();
  }
}
