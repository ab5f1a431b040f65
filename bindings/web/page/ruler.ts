// Built for a browser, the plotting library measures a label by putting it into the document, and a
// worker has none. This supplies the little that it uses. The sizes are the estimates that the
// library makes elsewhere, so a plot is the same as on the command line.

class Label {
  textContent = "";
  private em = 0;

  setAttribute(_name: string, style: string): void {
    this.em = Number(/font-size: ([\d.]+)px/.exec(style)?.[1]) / 1.24 / 1.24;
  }

  get offsetWidth(): number {
    return Math.round(this.em * 0.7 * new TextEncoder().encode(this.textContent).length);
  }

  get offsetHeight(): number {
    return Math.round(this.em) + Math.round(this.em * 0.24);
  }

  remove(): void {}
}

export function supplyRuler(): void {
  const document = { body: { append() {} }, createElement: () => new Label() };
  Object.assign(globalThis, { Window: globalThis.constructor, HTMLElement: Label, document });
}
