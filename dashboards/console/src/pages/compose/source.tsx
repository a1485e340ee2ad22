// Where a free message comes from: typed or pasted text, or a file.
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { bytes } from "../../format";
import { Fields, type Field } from "../../ui/fields";

const TEXT: Field = {
  name: "text",
  label: "Text",
  kind: "lines",
  example: "Type or paste a warning, a NAVTEX message, a CAP alert…",
};

interface SourceProps {
  text: string;
  file?: File;
  onText: (text: string) => void;
  onFile: (file?: File) => void;
}

export function Source({ text, file, onText, onFile }: SourceProps): VNode {
  useEffect(() => {
    const take = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "drop") onFile(event.dataTransfer.files[0]);
    };
    const types = ["dragover", "drop"] as const;
    for (const type of types) addEventListener(type, take);
    return () => types.forEach((type) => removeEventListener(type, take));
  }, [onFile]);
  if (file)
    return (
      <div class="drop">
        <b>{file.name}</b> <small>{bytes(file.size)}</small>
        <button type="button" onClick={() => onFile(undefined)}>
          Remove
        </button>
      </div>
    );
  return (
    <div class="source stack tight">
      <Fields fields={[TEXT]} values={{ text }} onChange={(values) => onText(values.text ?? "")} />
      <label class="drop">
        Or drop a file on this page
        <input type="file" onChange={(event) => onFile(event.currentTarget.files?.[0])} />
      </label>
    </div>
  );
}
