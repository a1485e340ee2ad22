/* The records of the XML formats, and what their readers share. */
#pragma once

#include "common/util/xml_node.h"
#include "proto/msi/parse.h"

enum {
    MSI_XML_MAX_TEXT = 256 << 10,    /* of one message */
    MSI_XML_MAX_ALL_TEXT = 8 << 20,  /* of one file */
    MSI_XML_MAX_POSITIONS = 50000,   /* in one file; further shapes become the boxes around them */
    MSI_XML_MAX_S124_MEMBERS = 2000, /* in one dataset */
};

/* One file being read. */
typedef struct {
    const msi_options *options;
    msi_batch *batch;
    size_t positions; /* kept so far */
    size_t gml_work;  /* spent so far on following GML, which references can multiply */
} msi_xml_file;

/* Each adds the messages of one record. On failure, the caller drops what was added. */
bool msi_cap_read(msi_xml_file *file, xml_node *alert, sc_error *err);
bool msi_feed_read(msi_xml_file *file, xml_node *entry, sc_error *err);
bool msi_nga_read(msi_xml_file *file, xml_node *entity, sc_error *err);
bool msi_s124_read(msi_xml_file *file, xml_node *root, sc_error *err);

/* Fills in a message from an entry of an index that has CAP's fields among its own. The id,
 * issuer, subject and time of issue that the message has already stand where CAP's are absent. */
void msi_cap_read_inline(msi_xml_file *file, xml_node *entry, const char *summary,
                         msi_message *message);
