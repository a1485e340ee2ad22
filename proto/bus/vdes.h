/* The messages between mux, vde and the monitor, in the notation of messages.h. */
#pragma once

#define VDE_BEARER "vde"
#define ASM_BEARER "asm"

/* ---- vde ---- */

/* Command: {transfer, bearer, destination, priority, valid_until, name, message} with the bytes for
 * the air attached -> {}, once they are on the disk. `transfer` is the sender's own name for it,
 * and one that is known already changes nothing. `destination` is an MMSI as a number, or 0 to
 * broadcast. Nothing of it starts after `valid_until`. */
#define BUS_VDE_SEND "vde.send"
/* Command: {message, bearer} -> {}. Stops every transfer of that message on that bearer. */
#define BUS_VDE_STOP "vde.stop"

/* Event: {transfer, state, time, site, reason, sinr_db}. The state is on_air; then sent (all of a
 * broadcast went out), delivered (its ship acknowledged all of it) or failed. */
#define BUS_VDE_PROGRESS "vde.progress"

/* Commands: {}, {changes}, {} and {} -> the views of /vdes, /vdes/slots and /vdes/ships. */
#define BUS_VDES_GET "vdes.get"
#define BUS_VDES_SET "vdes.set"
#define BUS_VDES_SLOTS "vdes.slots"
#define BUS_VDES_SHIPS "vdes.ships"
/* Commands: {changes}, {changes}, {id} of a ship and {id} of a transfer -> transfer view. */
#define BUS_VDES_SHORT "vdes.short"
#define BUS_VDES_OBSERVE "vdes.observe"
#define BUS_VDES_POLL "vdes.poll"
#define BUS_VDES_TRANSFER "vdes.transfer"
/* Commands: page -> {transfers: [view]} and {items: [view]}, newest first. */
#define BUS_VDES_TRANSFERS "vdes.transfers"
#define BUS_VDES_INBOX "vdes.inbox"
/* Command: {id} -> {name, content_type, sha256} with the item's bytes attached. */
#define BUS_VDES_CONTENT "vdes.content"

/* ---- monitor ---- */

/* Event: a whole broadcast came off the air. {bearer, source, sha256, size, heard_at, sinr_db}. */
#define BUS_VDES_HEARD "vdes.heard"
/* Command: {limit, cursor, bearer} -> {broadcasts, next}. */
#define BUS_MONITOR_VDES "monitor.vdes"

/* ---- seasim ---- */

/* Command: {} -> {ships}. */
#define BUS_SHIPS_LIST "ships.list"
/* Command: {id, file} -> {name, content_type} with the content attached. */
#define BUS_SHIPS_CONTENT "ships.content"
/* Command: {id, changes} -> the ship. */
#define BUS_SHIPS_CHANGE "ships.change"
/* Command: {id, name, to, bearer, short, hold} with the file attached -> its record. */
#define BUS_SHIPS_SEND "ships.send"
