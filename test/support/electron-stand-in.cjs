// The little of the `electron` module that the example uses, with both processes in one.
const { EventEmitter } = require('node:events');

const handlers = new Map();
const sender = {
  isDestroyed: () => false,
  send: (channel, value) => exports.ipcRenderer.emit(channel, {}, structuredClone(value)),
};

/** What the example has opened and exposed. */
exports.seen = {};
exports.app = Object.assign(new EventEmitter(), { whenReady: async () => {} });
exports.ipcMain = Object.assign(new EventEmitter(), {
  handle: (channel, handler) => handlers.set(channel, handler),
});
exports.ipcRenderer = Object.assign(new EventEmitter(), {
  send: (channel) => void exports.ipcMain.emit(channel, { sender }),
  invoke: async (channel, value) =>
    structuredClone(await handlers.get(channel)({ sender }, structuredClone(value))),
});
exports.contextBridge = { exposeInMainWorld: (name, api) => (exports.seen[name] = api) };
exports.BrowserWindow = class {
  constructor({ webPreferences }) {
    exports.seen.webPreferences = webPreferences;
  }

  loadFile(page) {
    exports.seen.page = page;
    require(exports.seen.webPreferences.preload);
  }
};
