/* Every message between the services, by its owner. common/service/envelope.h has the framing.
 *
 * A command is written {request} -> {reply}. An event must arrive (common/service/outbox.h);
 * telemetry may be lost. Instants are integer UTC nanoseconds, except in "views": replies that the
 * API passes on unchanged, which proto/openapi.yaml describes. A command's parameters that come
 * from a user are the text that the user wrote, and the owner checks them. Readers ignore members
 * that they do not know, so a release may add members but never remove or redefine one.
 *
 * A "page" request has {limit, cursor}; its reply has {next}: the next page's cursor, or null. */
#pragma once

/* ---- ingest ---- */

/* Command: {name, priority, bearers, valid_for, repeat_every, format, subject, mmsi, group, area}
 * with the file attached -> {messages: [message view]}. */
#define BUS_MESSAGE_SUBMIT "message.submit"
/* Command: page and {state, priority} -> {messages: [message view]}, newest first. */
#define BUS_MESSAGE_LIST "message.list"
/* Command: {id} -> message view with its history. */
#define BUS_MESSAGE_GET "message.get"
/* Command: {id} -> {name, content_type, sha256} with the bytes as submitted attached. */
#define BUS_MESSAGE_CONTENT "message.content"
/* Command: {id} -> message view. */
#define BUS_MESSAGE_CANCEL "message.cancel"

/* Event: send this. {message, bearer, name, content_type, subject, priority, address, sha256,
 * size, issued, valid_until, repeat_every}; repeat_every is in nanoseconds, 0 for never. */
#define BUS_DELIVERY_ORDERED "delivery.ordered"
/* Event: stop sending it. {message, bearer}. */
#define BUS_DELIVERY_WITHDRAWN "delivery.withdrawn"

/* ---- mux ---- */

/* Command: {} -> {settings, status}, a view of the NAVDAT bearer. */
#define BUS_NAVDAT_GET "navdat.get"
/* Command: {changes, check_only} -> the same view. */
#define BUS_NAVDAT_SET "navdat.set"
/* Command: {limit} -> {queue: [entry view]}, in the order of sending. */
#define BUS_NAVDAT_QUEUE "navdat.queue"

/* Event: {message, bearer, number, state, time, detail}. The state is on_air (its first frame went
 * out), sent (all of it did, once more), confirmed (the detail is the monitor's proof, a view) or
 * failed (the detail is {reason}). */
#define BUS_DELIVERY_REPORT "delivery.report"
/* Event: the settings that a bearer now runs with. {bearer, settings: {"section.key": text}}. */
#define BUS_BEARER_CHANGED "bearer.changed"
/* Telemetry: a frame to emit; see proto/bus/navdat_frame.h. A site that misses it stays silent,
 * and mux sends that part again. */
#define BUS_NAVDAT_FRAME "navdat.frame"

/* ---- navdat-tx ---- */

/* Command: {} -> {id, settings, status}, a view of the site. */
#define BUS_SITE_GET "site.get"
/* Command: {changes, check_only} -> the same view. */
#define BUS_SITE_SET "site.set"
/* Command: page -> {transmissions: [view]}, newest first. */
#define BUS_SITE_LOG "site.log"

/* Event: what became of a frame. {site, emit_at, emitted, reason}. */
#define BUS_FRAME_OUTCOME "frame.outcome"
/* Telemetry, twice a second: {site, ready, reason}. */
#define BUS_SITE_STATUS "site.status"

/* ---- monitor ---- */

/* Command: {} -> a view of the channel, the last frame, the totals and the incomplete files. */
#define BUS_MONITOR_GET "monitor.get"
/* Command: page -> {readings: [view]}, newest first. */
#define BUS_MONITOR_READINGS "monitor.readings"
/* Command: page -> {files: [view]}, newest first. */
#define BUS_MONITOR_FILES "monitor.files"
/* Command: {id} -> {name, content_type, sha256} with the bytes as heard attached. */
#define BUS_MONITOR_CONTENT "monitor.content"

/* Event: a whole file came off the air. {file_sha256, sha256, monitor_file, transmitter_id,
 * heard_at, snr_db, mer_db}. sha256 and monitor_file are null if the monitor's own filters
 * passed the file over. */
#define BUS_FILE_HEARD "file.heard"
/* Telemetry, five times a second: {from, to, busy}. */
#define BUS_CHANNEL_READING "channel.reading"

/* ---- seasim ---- */

/* Command: {} -> {settings}. */
#define BUS_SEA_GET "sea.get"
/* Command: {changes} -> {settings}. */
#define BUS_SEA_SET "sea.set"
