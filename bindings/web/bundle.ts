// Puts the page, its worker, the WebAssembly module and the examples together in dist/.

import { copyFile, readFile, readdir, rm, writeFile } from "node:fs/promises";

import { type Plugin, build } from "esbuild";

const EXAMPLES = "../../examples";

/** KaTeX has each font in three formats, and every browser that runs the module reads the first. */
const onlyWoff2: Plugin = {
  name: "only-woff2",
  setup(build) {
    build.onLoad({ filter: /katex\.min\.css$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8")).replace(
        /,url\([^)]*\.(woff|ttf)\) format\("\w+"\)/g,
        "",
      ),
      loader: "css",
    }));
  },
};

async function examples(): Promise<Record<string, string>> {
  const names = (await readdir(EXAMPLES)).filter((name) => /\.(pw|pgcl|py)$/.test(name)).sort();
  const read = async (name: string) =>
    [name, await readFile(`${EXAMPLES}/${name}`, "utf8")] as const;
  return Object.fromEntries(await Promise.all(names.map(read)));
}

/** The licences of the packages whose code is in the bundle, which must go wherever it goes. */
async function licences(sources: string[]): Promise<string> {
  const packages = sources.flatMap(
    (path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [],
  );
  const notice = async (name: string) =>
    `${name}\n\n${await readFile(`node_modules/${name}/LICENSE`, "utf8")}`;
  const own = `meanwhile\n\n${await readFile("../../LICENSE-MIT", "utf8")}`;
  return [own, ...(await Promise.all([...new Set(packages)].sort().map(notice)))].join("\n\n");
}

await rm("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: "es2022",
  loader: { ".woff2": "file" },
  assetNames: "fonts/[name]",
  define: { EXAMPLES: JSON.stringify(await examples()) },
  plugins: [onlyWoff2],
});
await copyFile("page/index.html", "dist/index.html");
await copyFile("generated/meanwhile_bg.wasm", "dist/meanwhile.wasm");
await writeFile("dist/licences.txt", await licences(Object.keys(metafile.inputs)));
