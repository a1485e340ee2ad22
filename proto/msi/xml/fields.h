/* Times, languages and prose as the XML formats write them. */
#pragma once

#include "common/util/xml_node.h"
#include "proto/msi/message.h"

/* Reads ISO 8601 with or without separators, RFC 822, or "241015Z DEC 2010". A time without a zone
 * is UTC. */
bool msi_xml_parse_time(const char *text, int64_t *time);

/* The time in a child element; 0 if there is none, with a warning if it cannot be read. */
int64_t msi_xml_time(const xml_node *parent, const char *name, msi_message *warned);

/* Adds a time as warnings spell it: "051600 UTC JUN 2026". */
void msi_xml_put_time(buffer *out, int64_t time);

/* Whether two tags name one language, whatever their regions: "en-GB" and "eng" do. */
bool msi_language_matches(const char *a, const char *b);

/* How well a tag suits: 3 for the very one wanted, 2 for its language, 1 for English, else 0. */
int msi_language_score(const char *tag, const char *wanted);

/* A tag's three-letter code (ISO 639-2/T); "eng" for NULL and "und" if it is not known. */
void msi_language_code(const char *tag, char code[4]);

/* Adds prose and a line end, unless it is empty. Lines lose their indentation, and HTML's common
 * tags and entities become plain text. */
void msi_xml_put_prose(buffer *out, const char *text);

/* Makes `text` the message's rendered text, and leaves the buffer empty. */
void msi_xml_set_text(msi_message *message, buffer *text);

/* Sets a member of `details` to one line of text, unless it is empty. */
void msi_xml_detail(msi_message *message, const char *key, const char *text);

/* Adds a name to a list, spelt and cut as an id is. */
void msi_xml_add_name(json_t *names, const char *name);
