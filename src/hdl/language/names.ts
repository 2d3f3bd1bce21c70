// Types that let the type checker find a misspelt name, and yet accept any name that is computed at run time.

type Letters<Text> = Text extends `${infer First}${infer Rest}` ? First | Letters<Rest> : never;
type Word = Lowercase<string>;

/** Matches a written name such as `sum`, `line_2` or `lineSum`, but neither `string` nor a template with a hole. */
export type WrittenName = Word | `${Word}${Letters<'ABCDEFGHIJKLMNOPQRSTUVWXYZ'>}${Word}`;

/** What a misspelt name gives. Any use of it is an error, whose message lists the `Known` names. */
export interface NotOneOf<Known> {
  readonly known: Known;
}

interface Misspelt<Known> {
  readonly [name: WrittenName]: NotOneOf<Known>;
}

/** Added to an object with the keys `Known`: a computed key gives a `Value`, and any other written key is a mistake. */
export type OtherKeys<Known, Value> = Record<string, Value> & (string extends Known ? unknown : Misspelt<Known>);

/** For a parameter: takes a `Name` that is computed or among the `Known` ones. */
export type Among<Name extends string, Known> =
  Record<never, never> extends Record<Name, true> ? Name : Name extends Known ? Name : Known;

/** For a parameter: an object whose written keys are among the `Known` ones. A missing key is found at run time. */
export type KeysAmong<Known extends PropertyKey, Value> = object & { readonly [Name in Known]?: Value };

/** The keys of `T`, or of any member if it is a union. */
export type KeysOf<T> = T extends unknown ? keyof T : never;
