/* Every message between the services, by its owner. common/service/envelope.h has the framing.
 *
 * A command is written {request} -> {reply}. An event must arrive (common/service/outbox.h);
 * telemetry may be lost. Instants are integer UTC nanoseconds, except in "views": replies that the
 * API passes on unchanged, which proto/openapi.yaml describes. A command's parameters that come
 * from a user are the text that the user wrote, and the owner checks them. Readers ignore members
 * that they do not know, so a release may add members but never remove or redefine one.
 * Those about keys are in proto/bus/keys.h.
 *
 * A "page" request has {limit, cursor}; its reply has {next}: the next page's cursor, or null. */
#pragma once

/* ---- ingest ---- */

/* Command: the parameters of POST /messages, with the file attached -> {messages: [message view],
 * skipped, ended, problems, dry_run}. */
#define BUS_MESSAGE_SUBMIT "message.submit"
/* Command: page and the filters of GET /messages -> {messages: [message view]}, newest first. */
#define BUS_MESSAGE_LIST "message.list"
/* Command: {id} -> message view with its reading and history. */
#define BUS_MESSAGE_GET "message.get"
/* Commands: {id} -> {name, content_type, sha256} with bytes attached: as submitted, or as sent. */
#define BUS_MESSAGE_CONTENT "message.content"
#define BUS_MESSAGE_BROADCAST "message.broadcast"
/* Commands: {id, format, since, until}, {id} and {} -> {name, content_type} with a file attached.
 */
#define BUS_MESSAGE_RECORD "message.record"
#define BUS_MESSAGE_S124 "message.s124"
#define BUS_MESSAGE_MAP "message.map"
/* Commands: {id, reason, announce}, {id, revision}, {id, reason}, {id} and {id, changes} -> message
 * view. */
#define BUS_MESSAGE_CANCEL "message.cancel"
#define BUS_MESSAGE_APPROVE "message.approve"
#define BUS_MESSAGE_REJECT "message.reject"
#define BUS_MESSAGE_REPEAT "message.repeat"
#define BUS_MESSAGE_CHANGE "message.change"
/* Commands: {} -> {series: [view]}; {changes} and {id, changes} -> view. */
#define BUS_SERIES_LIST "series.list"
#define BUS_SERIES_CREATE "series.create"
#define BUS_SERIES_CHANGE "series.change"
/* Commands: {series} -> {title, text, messages}; {series, bearers} -> as BUS_MESSAGE_SUBMIT. */
#define BUS_BULLETIN_GET "bulletin.get"
#define BUS_BULLETIN_SEND "bulletin.send"
/* Commands: {} -> {sources: [view]}; {id}, {changes}, {id, changes}, {id} and {id} -> view. */
#define BUS_SOURCE_LIST "source.list"
#define BUS_SOURCE_GET "source.get"
#define BUS_SOURCE_CREATE "source.create"
#define BUS_SOURCE_CHANGE "source.change"
#define BUS_SOURCE_DELETE "source.delete"
#define BUS_SOURCE_POLL "source.poll"

/* Event: send this. {message, revision, bearer, name, content_type, subject, priority, address,
 * encrypt, sha256, size, packed_size, issued, valid_until, repeat_every}; repeat_every is in
 * nanoseconds, 0 for never. The bytes are those of BUS_MESSAGE_BROADCAST. For a NAVTEX bearer it
 * also has {text, subject_letter}: the body as it is to be printed. */
#define BUS_DELIVERY_ORDERED "delivery.ordered"
/* Event: send it once more, now. The same members. */
#define BUS_DELIVERY_REPEATED "delivery.repeated"
/* Event: stop sending it. {message, bearer}. */
#define BUS_DELIVERY_WITHDRAWN "delivery.withdrawn"

/* ---- mux ---- */

/* Command: {} -> {settings, status}, a view of the NAVDAT bearer. */
#define BUS_NAVDAT_GET "navdat.get"
/* Command: {changes, check_only} -> the same view. */
#define BUS_NAVDAT_SET "navdat.set"
/* Command: {limit} -> {queue: [entry view]}, in the order of sending. */
#define BUS_NAVDAT_QUEUE "navdat.queue"
/* Command: {for} -> a view of what each bearer is expected to send in that time. */
#define BUS_SCHEDULE_GET "schedule.get"

/* Event: {message, revision, bearer, site, number, header, state, time, detail}. The state is
 * on_air (its first frame went out), sent (all of it did, once more), confirmed (the detail is the
 * monitor's proof, a view) or failed (the detail is {reason}). */
#define BUS_DELIVERY_REPORT "delivery.report"
/* Event: the settings that a bearer now runs with. {bearer, settings: {"section.key": text}}. */
#define BUS_BEARER_CHANGED "bearer.changed"
/* Telemetry: a frame to emit; see proto/bus/navdat_frame.h. A site that misses it stays silent,
 * and mux sends that part again. */
#define BUS_NAVDAT_FRAME "navdat.frame"
/* Commands: {limit} -> {channels: [view]}; {id, changes} -> view; page -> {sendings: [view]}. */
#define BUS_NAVTEX_GET "navtex.get"
#define BUS_NAVTEX_SET "navtex.set"
#define BUS_NAVTEX_LOG "navtex.log"
/* Telemetry: bits to key; see proto/bus/navtex_frame.h. If any are missed, mux sends that message
 * again. */
#define BUS_NAVTEX_FRAME "navtex.frame"

/* ---- nbdp ---- */

/* Event: what became of a NAVTEX frame. {site, bearer, emit_at, emitted, reason}. */
#define BUS_NAVTEX_OUTCOME "navtex.outcome"
/* Telemetry, twice a second: {site, ready: {bearer: truth}}. */
#define BUS_NAVTEX_STATUS "navtex.status"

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
/* Command: {} -> a view of the latest spectra and constellation. */
#define BUS_MONITOR_SIGNAL "monitor.signal"
/* Command: page -> {readings: [view]}, newest first. */
#define BUS_MONITOR_READINGS "monitor.readings"
/* Command: page -> {files: [view]}, newest first. */
#define BUS_MONITOR_FILES "monitor.files"
/* Command: {id} -> {name, content_type, sha256} with the bytes as heard attached. */
#define BUS_MONITOR_CONTENT "monitor.content"

/* Event: a whole file came off the air. {file_sha256, sha256, monitor_file, transmitter_id,
 * heard_at, snr_db, mer_db, signature, encrypted}. sha256 and monitor_file are null if the
 * monitor's own filters passed the file over, and sha256 if it had no key to decrypt it. A file
 * whose signature is invalid makes no event. */
#define BUS_FILE_HEARD "file.heard"
/* Telemetry, five times a second: {from, to, busy}. */
#define BUS_CHANNEL_READING "channel.reading"

/* Command: page, {bearer, station} -> {messages: [view]}, newest first. */
#define BUS_MONITOR_NAVTEX "monitor.navtex"
/* Event: a NAVTEX message came off the air, from any station. {bearer, id, header, text, complete,
 * started_at, heard_at, ebn0_db}. The text is what lay between the header's line and NNNN's, with
 * LF line ends and * for a lost character; heard_at is when its last character ended. */
#define BUS_NAVTEX_HEARD "navtex.heard"
/* Telemetry, eight times a second for each NAVTEX channel: {bearer, from, to, busy}. */
#define BUS_NAVTEX_READING "navtex.reading"

/* ---- seasim ---- */

/* Command: {} -> {settings}. */
#define BUS_SEA_GET "sea.get"
/* Command: {changes} -> {settings}. */
#define BUS_SEA_SET "sea.set"
