// All that the page can do. A sandboxed preload script must be CommonJS.
const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('splines', {
  fit: (request) => ipcRenderer.invoke('fit', request),
  cancel: () => ipcRenderer.send('cancel'),
  onProgress(listener) {
    ipcRenderer.on('progress', (_event, share) => listener(share));
  },
});
