declare module 'node-gyp-build' {
  const gypBuild: {
    /** The addon that suits this process, under `root`. Throws if there is none. */
    resolve(root: string): string;
  };
  export = gypBuild;
}
