// JSON as a user typed it: reading it, and finding the line of a syntax error or of a JSON pointer.

const STRING = /"(?:[^"\\\u0000-\u001f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/.source;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|-?Infinity|true|false|null/.source;

/** Read JSON, with the `Infinity` that Python writes. */
export function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(new RegExp(`(${STRING})|Infinity`, "g"), (_, string) => string ?? "1e999"));
  }
}

/** The line of the first syntax error or, if there is none, of the deepest value on the way to `pointer`. */
export function lineInJson(text, pointer = "") {
  const tokens = new RegExp(`\\s*(?:(${STRING})|(${SCALAR})|(\\S)|$)`, "y");
  const path = pointer.split("/").slice(1).map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  let token;
  let found = 0;
  const advance = () => (token = tokens.exec(text));
  const accept = (mark) => token[3] === mark && advance();
  const expect = (condition) => {
    if (!condition) throw new SyntaxError();
  };

  // `depth` is the number of the pointer's steps that lead here, or -1 off its way.
  function value(depth) {
    if (depth >= 0) found = tokens.lastIndex;
    if (token[1] || token[2]) return advance();
    const close = accept("{") ? "}" : accept("[") ? "]" : expect(false);
    if (accept(close)) return;
    let index = 0;
    do {
      let step = String(index++);
      if (close === "}") {
        expect(token[1]);
        step = JSON.parse(token[1]);
        advance();
        expect(accept(":"));
      }
      value(depth >= 0 && path[depth] === step ? depth + 1 : -1);
    } while (accept(","));
    expect(accept(close));
  }

  try {
    advance();
    value(0);
    expect(!token[0].trim());
  } catch {
    found = tokens.lastIndex;
  }
  return text.slice(0, found).trimEnd().split("\n").length;
}
