#include "proto/bus/order.h"

#include "common/util/json.h"
#include "common/util/text.h"

bool bus_order_navdat_header(const json_t *order, uint32_t number, navdat_header *header,
                             sc_error *err)
{
    *header = (navdat_header){.number = number,
                              .issued = json_int(order, "issued"),
                              .valid_until = json_int(order, "valid_until"),
                              .is_signed = true,
                              .encrypted = json_flag(order, "encrypt")};
    text_copy(header->name, sizeof header->name, json_text(order, "name"));
    text_copy(header->content_type, sizeof header->content_type, json_text(order, "content_type"));
    text_copy(header->subject, sizeof header->subject, json_text(order, "subject"));
    return msi_priority_parse(json_text(order, "priority"), &header->priority, err) &&
           msi_address_from_json(json_object_get(order, "address"), &header->address, err);
}
