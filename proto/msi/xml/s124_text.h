/* The names and the text of an S-124 warning. */
#pragma once

#include "proto/msi/xml/fields.h"

/* The name in a <messageSeriesIdentifier>, "SERIES N/YY", or NULL; release it with free(). With
 * the number 0, the series is the whole name. */
char *msi_s124_name(const xml_node *series, msi_message *warned);

/* Its interoperability identifier, or "". */
const char *msi_s124_urn(const xml_node *series);

/* Of the children with a name, the one whose <language> suits best. */
xml_node *msi_s124_in_language(const xml_node *parent, const char *name, const char *wanted);

/* Adds what a <NavwarnPart> says, and sets the message's language if it has none. */
void msi_s124_put_part(buffer *out, xml_node *part, const char *wanted, msi_message *message);

/* Adds the lines that go before `body`: the id, the areas and the title, unless it has them. Sets
 * the message's subject. */
void msi_s124_put_heading(buffer *out, const xml_node *preamble, const char *body,
                          const char *wanted, msi_message *message);

/* A code list's label, without the "other: " of an extension. */
const char *msi_s124_label(xml_node *node);
