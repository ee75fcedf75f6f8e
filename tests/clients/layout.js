// Runs in a page, and lists what is wrong with its layout and its colours.
() => {
  /** WCAG 2.2, 1.4.3. */
  const MIN_CONTRAST = 4.5;
  /** Boxes that share fewer pixels than this only touch. */
  const MIN_OVERLAP = 2;
  const problems = [];

  // Chromium gives boxes to the text in a hidden group of an SVG.
  const isInHiddenGroup = (element) => element.closest("g")?.style.display === "none";

  const isShown = (element) =>
    element.checkVisibility({ visibilityProperty: true }) &&
    !element.closest("option") &&
    !isInHiddenGroup(element);

  /** Each text and each control, with its boxes on the screen. */
  function findItems() {
    const items = [];
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const node = texts.currentNode;
      if (!node.data.trim() || !isShown(node.parentElement)) continue;
      const range = new Range();
      range.selectNode(node);
      const boxes = [...range.getClientRects()];
      items.push({ name: node.data.trim(), element: node.parentElement, boxes });
    }
    for (const element of document.querySelectorAll("input, select, button")) {
      if (!isShown(element)) continue;
      const name = `<${element.localName}> ${element.ariaLabel ?? element.value}`;
      const boxes = [element.getBoundingClientRect()];
      items.push({ name, element, boxes, isControl: true });
    }
    return items;
  }

  function checkScrolling(items) {
    const root = document.documentElement;
    if (root.scrollWidth > root.clientWidth) {
      problems.push("the page scrolls sideways");
    }
    // A card that scrolls by itself hides its values just as well.
    for (const { name, boxes } of items) {
      if (boxes.some((box) => box.left < 0 || box.right > root.clientWidth)) {
        problems.push(`"${name}" is off the screen`);
      }
    }
  }

  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) >= MIN_OVERLAP &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) >= MIN_OVERLAP;

  const isLabelOf = (text, control) =>
    control.isControl && control.element.contains(text.element);

  function checkOverlaps(items) {
    // The bar of a refusal is meant to lie over the page.
    const inFlow = items.filter(({ element }) => !element.closest("#refusal"));
    for (const [index, first] of inFlow.entries()) {
      // Controls come after texts, so only the second can hold the first.
      for (const second of inFlow.slice(index + 1)) {
        const meet = first.boxes.some((a) => second.boxes.some((b) => overlap(a, b)));
        if (meet && !isLabelOf(first, second)) {
          problems.push(`"${first.name}" overlaps "${second.name}"`);
        }
      }
    }
  }

  /** Lets the browser read and blend colours, whatever their syntax. */
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", {
    willReadFrequently: true,
  });

  /** Paints the colours over one another, and gives WCAG's luminance. */
  function luminance(colours) {
    for (const colour of ["white", ...colours]) {
      canvas.fillStyle = colour;
      canvas.fillRect(0, 0, 1, 1);
    }
    const [red, green, blue] = [...canvas.getImageData(0, 0, 1, 1).data]
      .map((byte) => byte / 255)
      .map((part) =>
        part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4,
      );
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  }

  function backgroundsOf(element) {
    const colours = [];
    for (let each = element; each; each = each.parentElement) {
      colours.unshift(getComputedStyle(each).backgroundColor);
    }
    return colours;
  }

  function checkContrast(items) {
    for (const { name, element } of items) {
      if (element.matches(":disabled")) continue;
      const style = getComputedStyle(element);
      const ink = element instanceof SVGElement ? style.fill : style.color;
      const backgrounds = backgroundsOf(element);
      const both = [luminance(backgrounds), luminance([...backgrounds, ink])];
      const ratio = (Math.max(...both) + 0.05) / (Math.min(...both) + 0.05);
      if (ratio < MIN_CONTRAST) {
        problems.push(`"${name}" has a contrast of ${ratio.toFixed(1)}`);
      }
    }
  }

  const items = findItems();
  checkScrolling(items);
  checkOverlaps(items);
  checkContrast(items);
  return problems;
}
