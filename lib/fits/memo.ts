/** Values that are made on first use. */
export class Memo {
  #values: Map<string, unknown> | undefined;

  get<Value>(key: string, make: () => Value): Value {
    this.#values ??= new Map();
    if (!this.#values.has(key)) this.#values.set(key, make());
    return this.#values.get(key) as Value;
  }
}
