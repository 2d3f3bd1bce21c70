// What the source says of one export: its signature, its TSDoc, and its parameters or members.
import ts from 'typescript';
import { oneLine } from './markdown.js';
import { isOurs } from './source.js';

/** A parameter or a member. */
export interface Part {
  readonly name: string;
  readonly type: string;
  readonly meaning: string;
}

export interface Description {
  readonly name: string;
  readonly kind: 'function' | 'class' | 'constant' | 'type';
  readonly signature: string;
  readonly summary: string;
  readonly parameters: readonly Part[];
  /** For a function, the fields of its objects of options. */
  readonly members: readonly Part[];
  readonly returns: string;
  readonly examples: readonly string[];
}

/** A parameter as the caller sees it. A destructured one has no name of its own. */
interface Parameter {
  readonly name: string | undefined;
  /** Its name in the declaration. For a part of a rest parameter, `@param` may use either. */
  readonly declaredAs: string;
  readonly prefix: string;
  readonly optional: boolean;
  readonly type: ts.Type;
  readonly typeText: string;
}

const printer = ts.createPrinter({ removeComments: true });
const print = (node: ts.Node): string =>
  oneLine(printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
const prose = (parts: ts.SymbolDisplayPart[] | undefined): string =>
  ts.displayPartsToString(parts).replace(/\{@link (\S+?) ?\}/g, '`$1`');

/** Reads the declarations of one program. */
export class Reader {
  constructor(
    private readonly checker: ts.TypeChecker,
    /** Types with a section of their own, whose members are not repeated under each function that takes one. */
    private readonly exported: ReadonlySet<ts.Symbol>,
  ) {}

  describe(name: string, symbol: ts.Symbol): Description {
    const common = {
      name,
      summary: prose(symbol.getDocumentationComment(this.checker)),
      returns: this.tags(symbol, 'returns').join(' '),
      examples: this.tags(symbol, 'example').map((code) => code.replace(/^ *```\w*$/gm, '').trim()),
      parameters: [],
    };
    const [declaration] = symbol.declarations ?? [];
    if (ts.isInterfaceDeclaration(declaration) || ts.isClassDeclaration(declaration)) {
      const kind = ts.isClassDeclaration(declaration) ? 'class' : 'type';
      const head = `${kind === 'class' ? 'class' : 'interface'} ${name}${this.generics(declaration)}`;
      const signature = [head, ...(declaration.heritageClauses ?? []).map(print)].join(' ');
      return { ...common, kind, signature, members: this.members(this.checker.getDeclaredTypeOfSymbol(symbol)) };
    }
    if (ts.isTypeAliasDeclaration(declaration)) {
      const type = this.checker.getDeclaredTypeOfSymbol(symbol);
      const signature = `type ${name}${this.generics(declaration)} = ${print(declaration.type)}`;
      return { ...common, kind: 'type', signature, members: type.isUnion() ? [] : this.members(type) };
    }
    const type = this.checker.getTypeOfSymbol(symbol);
    if (type.getCallSignatures().length > 0) return { ...common, ...this.describeCalls(name, symbol) };
    const written = ts.isVariableDeclaration(declaration) && declaration.type;
    return {
      ...common,
      kind: 'constant',
      signature: `const ${name}${written ? `: ${print(written)}` : ''}`,
      members: [],
    };
  }

  private describeCalls(
    name: string,
    symbol: ts.Symbol,
  ): Pick<Description, 'kind' | 'signature' | 'parameters' | 'members'> {
    const meanings = new Map(
      this.tags(symbol, 'param').map((text) => [text.split(/\s/)[0], text.replace(/^\S+\s*(- )?/, '')]),
    );
    const overloads = this.checker.getTypeOfSymbol(symbol).getCallSignatures();
    const all = overloads.flatMap((overload) => this.parameters(overload, [...meanings.keys()]));
    const distinct = all.filter((each, index) => all.findIndex((other) => other.name === each.name) === index);
    return {
      kind: 'function',
      signature: overloads.map((overload) => `function ${name}${this.call(overload, [...meanings.keys()])}`).join('\n'),
      parameters: distinct.map(({ name = '', declaredAs, typeText }) => ({
        name,
        type: typeText,
        meaning: meanings.get(name) ?? meanings.get(declaredAs) ?? '',
      })),
      members: distinct
        .filter(({ name, type }) => /^(options|outline)$/.test(name ?? '') && !this.hasSection(type))
        .flatMap(({ name, type }) =>
          this.members(type).map((member) => ({ ...member, name: `${name}.${member.name}` })),
        )
        .map((member) => ({
          ...member,
          meaning: member.meaning || (meanings.get(member.name.replace('?', '')) ?? ''),
        })),
    };
  }

  private hasSection(type: ts.Type): boolean {
    return this.exported.has(type.aliasSymbol ?? type.symbol);
  }

  private tags(symbol: ts.Symbol, name: string): string[] {
    return symbol.getJsDocTags(this.checker).flatMap((tag) => (tag.name === name ? prose(tag.text) : []));
  }

  private generics({ typeParameters }: Pick<ts.SignatureDeclaration, 'typeParameters'>): string {
    return typeParameters ? `<${typeParameters.map(print).join(', ')}>` : '';
  }

  /** A destructured parameter takes the first name among `documented` that no other parameter has. */
  private parameters(signature: ts.Signature, documented: readonly string[]): Parameter[] {
    const declared = signature.getDeclaration().parameters;
    const all = declared.flatMap((parameter) => this.spelledOut(parameter));
    const taken = [...declared.map(({ name }) => name.getText()), ...all.map(({ name }) => name)];
    const spare = documented.filter((name) => !name.includes('.') && !taken.includes(name));
    return all.map((each) => ({ ...each, name: each.name ?? spare.shift() ?? 'options' }));
  }

  /** `...rest: [options?: T]` is one optional parameter to the caller, and `...surplus: []` is none. */
  private spelledOut(parameter: ts.ParameterDeclaration): Parameter[] {
    const written = parameter.dotDotDotToken && parameter.type && ts.isTupleTypeNode(parameter.type);
    const nodes = written ? parameter.type.elements.filter(ts.isNamedTupleMember) : [parameter];
    return nodes.map((node) => {
      const type = node.type ? this.checker.getTypeFromTypeNode(node.type) : this.checker.getTypeAtLocation(node);
      return {
        name: ts.isIdentifier(node.name) ? node.name.text : undefined,
        declaredAs: parameter.name.getText(),
        prefix: node.dotDotDotToken ? '...' : '',
        optional: node.questionToken !== undefined || (ts.isParameter(node) && node.initializer !== undefined),
        type,
        typeText: node.type ? print(node.type) : this.checker.typeToString(type),
      };
    });
  }

  private call(signature: ts.Signature, documented: readonly string[]): string {
    const declaration = signature.getDeclaration();
    const parameters = this.parameters(signature, documented).map(
      ({ prefix, name, optional, typeText }) => `${prefix}${name}${optional ? '?' : ''}: ${typeText}`,
    );
    const result = declaration.type ? print(declaration.type) : this.checker.typeToString(signature.getReturnType());
    return `${this.generics(declaration)}(${parameters.join(', ')}): ${result}`;
  }

  private members(type: ts.Type): Part[] {
    return this.checker.getPropertiesOfType(type).flatMap((member) => {
      const [declaration] = member.declarations ?? [];
      if (!declaration || !isOurs(declaration) || /^(#|__)/.test(member.name)) return [];
      const hidden = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
      if (hidden || this.tags(member, 'internal').length > 0) return [];
      const name = `${member.name}${member.flags & ts.SymbolFlags.Optional ? '?' : ''}`;
      const meaning = prose(member.getDocumentationComment(this.checker));
      return { name, type: this.typeOf(member, declaration), meaning };
    });
  }

  private typeOf(member: ts.Symbol, declaration: ts.Declaration): string {
    const type = this.checker.getNonNullableType(this.checker.getTypeOfSymbol(member));
    if (member.flags & ts.SymbolFlags.Method) {
      return type
        .getCallSignatures()
        .map((overload) => this.call(overload, []))
        .join('; ');
    }
    const { type: written } = declaration as Partial<ts.PropertySignature>;
    return written ? print(written) : this.checker.typeToString(type);
  }
}
