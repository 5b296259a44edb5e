import { quote, XstatError } from "@x/core";

/** A value inside a model file, which knows its path and names it when it is refused. */
export class Field {
  constructor(
    readonly value: unknown,
    readonly path: string = "",
  ) {}

  /** An optional field may be left out, or be `null`. */
  get isGiven(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  refuse(fault: string): never {
    const subject = this.path === "" ? "The model file" : `In the model file, ${this.path}`;
    throw new XstatError("invalid-format", `${subject} ${fault}`);
  }

  expect(wanted: string): never {
    if (this.value === undefined) this.refuse(`is missing. It must be ${wanted}.`);
    const found = Array.isArray(this.value) ? `a list of ${this.value.length}` : quote(this.value);
    this.refuse(`must be ${wanted}, but it is ${found}.`);
  }

  get(name: string): Field {
    const { value, path } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) this.expect("an object");
    return new Field((value as Record<string, unknown>)[name], path === "" ? name : `${path}.${name}`);
  }

  /** The entries of a list. `size` gives their number and what they stand for. */
  list(size?: Size): Field[] {
    if (!Array.isArray(this.value) || (size && this.value.length !== size.length)) {
      this.expect(size ? `a list of ${size.length}, ${size.meaning}` : "a list");
    }
    return Array.from(this.value, (entry, i) => new Field(entry, `${this.path}[${i}]`));
  }

  /** The entries of a list that must have some. */
  filledList(): Field[] {
    const entries = this.list();
    return entries.length > 0 ? entries : this.refuse("is empty. It needs at least one entry.");
  }

  number(wanted: string, holds: (value: number) => boolean): number {
    const { value } = this;
    return typeof value === "number" && Number.isFinite(value) && holds(value) ? value : this.expect(wanted);
  }
}

export interface Size {
  readonly length: number;
  readonly meaning: string;
}
