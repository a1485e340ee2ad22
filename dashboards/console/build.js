// node build.js OUT: bundles the console into the folder OUT, with a gzipped twin of each file.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { parse } from "yaml";

const out = process.argv[2];
const own = (path) => new URL(path, import.meta.url).pathname;
const read = (path) => readFileSync(decodeURIComponent(own(path)));

const bundle = buildSync({
  entryPoints: { console: decodeURIComponent(own("src/main.tsx")) },
  outdir: out,
  bundle: true,
  minify: true,
  target: "es2022",
  format: "esm",
  loader: { ".png": "empty" }, // Leaflet's marker icons, which the console does not use
  write: false,
});

const files = {
  ...Object.fromEntries(bundle.outputFiles.map((file) => [basename(file.path), file.contents])),
  "icon.svg": read("src/icon.svg"),
  "land-50m.json": read("node_modules/world-atlas/land-50m.json"),
  "land-10m.json": read("node_modules/world-atlas/land-10m.json"),
  "reference.json": JSON.stringify(parse(read("../../proto/openapi.yaml").toString())),
  "licences.txt": ["preact", "leaflet", "uplot", "topojson-client", "world-atlas"]
    .map((name) => `${name}\n\n${read(`node_modules/${name}/LICENSE`)}`)
    .join("\n\n"),
  "index.html": read("src/index.html"), // last, since make goes by it
};

rmSync(out, { recursive: true, force: true });
mkdirSync(out, { recursive: true });
for (const [name, contents] of Object.entries(files)) {
  writeFileSync(join(out, `${name}.gz`), gzipSync(contents));
  writeFileSync(join(out, name), contents);
}
