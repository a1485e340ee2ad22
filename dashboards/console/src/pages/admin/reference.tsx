// The API, from the same OpenAPI document that the station is tested against.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { API, asProblem } from "../../station/api";
import type { Resource } from "../../station/resource";
import { Loaded, Panel } from "../../ui/panel";
import { Table, type Columns } from "../../ui/table";

/** Any part of the document. */
interface Part {
  $ref?: string;
  name?: string;
  summary?: string;
  description?: string;
  type?: string | string[];
  enum?: unknown[];
  schema?: Part;
  properties?: Record<string, Part>;
  parameters?: Part[];
  requestBody?: Part;
  content?: Record<string, Part>;
  responses?: Record<string, Part>;
  "x-scopes"?: string[];
}

interface Description {
  info: Part;
  paths: Record<string, Record<string, Part>>;
  components: Record<string, Record<string, Part>>;
}

function resolve(whole: Description, part: Part = {}): Part {
  const [, , group = "", name = ""] = part.$ref?.split("/") ?? [];
  return { ...whole.components[group]?.[name], ...part };
}

const COLUMNS: Columns<Part> = {
  Name: (part) => <code>{part.name}</code>,
  Value: (part) => part.enum?.join(", ") ?? [part.type].flat().join(" or "),
  Meaning: (part) => part.description,
};

function Operation({ whole, operation }: { whole: Description; operation: Part }): VNode {
  const members = (holder?: Part): Part[] => {
    const schema = resolve(whole, resolve(whole, holder).content?.["application/json"]?.schema);
    return Object.entries(schema.properties ?? {}).map(([name, member]) => ({
      ...resolve(whole, member),
      name,
    }));
  };
  const parameters = (operation.parameters ?? [])
    .map((each) => resolve(whole, each))
    .map((each) => ({ ...resolve(whole, each.schema), ...each }));
  const responses = Object.entries(operation.responses ?? {});
  const sections = {
    Parameters: parameters,
    Body: members(operation.requestBody),
    Answer: members(responses[0]?.[1]),
  };
  return (
    <div class="stack tight">
      {operation.description && <p>{operation.description}</p>}
      <small>
        Scope: {operation["x-scopes"]?.join(" or ") || "none"}. Statuses:{" "}
        {responses.map(([status]) => status).join(", ")}.
      </small>
      {Object.entries(sections).map(
        ([title, rows]) =>
          rows.length > 0 && [<h3>{title}</h3>, <Table rows={rows} columns={COLUMNS} empty="" />],
      )}
    </div>
  );
}

export function Reference(): VNode {
  const [description, hold] = useState<Resource<Description>>({});
  useEffect(() => {
    fetch("/console/reference.json")
      .then((response) => response.json())
      .then(
        (data) => hold({ data }),
        (failure) => hold({ problem: asProblem(failure) }),
      );
  }, []);
  const source = (
    <a href={`${API}/openapi.yaml`} download>
      openapi.yaml
    </a>
  );
  return (
    <Panel title="API reference" actions={source}>
      <Loaded of={description}>
        {(whole) => (
          <div>
            <p class="empty">{whole.info.description}</p>
            {Object.entries(whole.paths).flatMap(([path, methods]) =>
              Object.entries(methods)
                .filter(([method]) => method !== "parameters")
                .map(([method, operation]) => (
                  <details class="operation">
                    <summary>
                      <code>
                        {method.toUpperCase()} {path}
                      </code>
                      {operation.summary}
                    </summary>
                    <Operation whole={whole} operation={operation} />
                  </details>
                )),
            )}
          </div>
        )}
      </Loaded>
    </Panel>
  );
}
