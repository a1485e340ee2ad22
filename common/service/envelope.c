#include "common/service/envelope.h"

#include <string.h>

#include "common/service/log.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

envelope *envelope_create(const char *type, json_t *body)
{
    envelope *message = mem_alloc(1, sizeof *message);
    text_copy(message->type, sizeof message->type, type);
    message->body = body ? body : json_object();
    zmq_msg_init(&message->attachment);
    zmq_msg_init(&message->peer);
    return message;
}

envelope *envelope_reply_to(envelope *command)
{
    envelope *reply = envelope_create(command->type, NULL);
    reply->id = command->id;
    zmq_msg_copy(&reply->peer, &command->peer);
    return reply;
}

void envelope_destroy(envelope *message)
{
    if (!message)
        return;
    json_decref(message->actor);
    json_decref(message->body);
    zmq_msg_close(&message->attachment);
    zmq_msg_close(&message->peer);
    free(message);
}

bool envelope_set_body(envelope *message, json_t *body)
{
    json_decref(message->body);
    message->body = body ? body : json_object();
    return true;
}

void *envelope_attach(envelope *message, size_t size)
{
    void *data = mem_resize(NULL, size, 1);
    envelope_adopt(message, data, size);
    return data;
}

static void release_block(void *data, void *hint)
{
    (void)hint;
    free(data);
}

void envelope_adopt(envelope *message, void *data, size_t size)
{
    zmq_msg_close(&message->attachment);
    if (!data)
        zmq_msg_init(&message->attachment);
    else if (zmq_msg_init_data(&message->attachment, data, size, release_block, NULL) != 0)
        abort(); /* out of memory */
}

const void *envelope_attachment(const envelope *message, size_t *size)
{
    *size = zmq_msg_size(&message->attachment);
    return zmq_msg_data((zmq_msg_t *)&message->attachment);
}

static char *encode_header(const envelope *message)
{
    const sc_error *err = &message->error;
    json_t *header = json_pack("{s:i, s:I, s:I, s:s*, s:O*, s:O}", "v", ENVELOPE_VERSION, "id",
                               (json_int_t)message->id, "deadline", (json_int_t)message->deadline,
                               "key", message->key[0] ? message->key : NULL, "actor",
                               message->actor, "body", message->body);
    if (err->kind)
        json_object_set_new(header, "error",
                            json_pack("{s:s, s:s, s:s}", "kind", error_kind_name(err->kind),
                                      "field", err->field, "text", err->text));
    char *text = json_compact(header);
    json_decref(header);
    return text;
}

/* Sends a frame that shares its bytes with `frame`. */
static bool send_shared(zmq_msg_t *frame, void *socket, int flags)
{
    zmq_msg_t copy;
    zmq_msg_init(&copy);
    zmq_msg_copy(&copy, frame);
    bool sent = zmq_msg_send(&copy, socket, flags | ZMQ_DONTWAIT) >= 0;
    zmq_msg_close(&copy);
    return sent;
}

bool envelope_send(envelope *message, void *socket)
{
    const int more = ZMQ_SNDMORE | ZMQ_DONTWAIT;
    bool attached = zmq_msg_size(&message->attachment) > 0;
    char *header = encode_header(message);
    bool sent = (!zmq_msg_size(&message->peer) || send_shared(&message->peer, socket, more)) &&
                zmq_send(socket, message->type, strlen(message->type), more) >= 0 &&
                zmq_send(socket, header, strlen(header), attached ? more : ZMQ_DONTWAIT) >= 0 &&
                (!attached || send_shared(&message->attachment, socket, 0));
    free(header);
    return sent;
}

static bool decode(envelope *message, zmq_msg_t *type, zmq_msg_t *header_frame, sc_error *err)
{
    size_t type_size = zmq_msg_size(type);
    if (type_size >= sizeof message->type || !text_is_utf8(zmq_msg_data(type), type_size))
        return error_set(err, ERROR_INVALID, NULL, "a bus message has no readable type");
    memcpy(message->type, zmq_msg_data(type), type_size);
    json_t *header = json_loadb(zmq_msg_data(header_frame), zmq_msg_size(header_frame), 0, NULL);
    json_t *body = json_object_get(header, "body"), *error = json_object_get(header, "error");
    bool ok = json_int(header, "v") == ENVELOPE_VERSION && json_is_object(body) &&
              text_copy(message->key, sizeof message->key, json_text(header, "key"));
    if (ok) {
        message->id = json_int(header, "id");
        message->deadline = json_int(header, "deadline");
        message->actor = json_incref(json_object_get(header, "actor"));
        envelope_set_body(message, json_incref(body));
        if (error)
            error_fill(&message->error, error_kind_parse(json_text(error, "kind")),
                       json_text(error, "field"), "%s", json_text(error, "text"));
    } else {
        error_fill(err, ERROR_INVALID, NULL, "a \"%s\" message has no version %d header",
                   message->type, ENVELOPE_VERSION);
    }
    json_decref(header);
    return ok;
}

static bool is_router(void *socket)
{
    int type = 0;
    size_t size = sizeof type;
    return zmq_getsockopt(socket, ZMQ_TYPE, &type, &size) == 0 && type == ZMQ_ROUTER;
}

/* Reads one message's frames into `frames`; the last one takes any surplus. Returns how many. */
static size_t receive_frames(void *socket, zmq_msg_t **frames, size_t capacity)
{
    for (size_t count = 0;;) {
        zmq_msg_t *frame = frames[count < capacity ? count : capacity - 1];
        if (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) < 0)
            return count;
        count++;
        if (!zmq_msg_more(frame))
            return count;
    }
}

envelope *envelope_receive(void *socket)
{
    size_t first = is_router(socket) ? 0 : 1;
    for (;;) {
        envelope *message = envelope_create("", NULL);
        zmq_msg_t type, header;
        zmq_msg_init(&type);
        zmq_msg_init(&header);
        zmq_msg_t *frames[] = {&message->peer, &type, &header, &message->attachment};
        size_t capacity = COUNT_OF(frames) - first;
        size_t count = receive_frames(socket, frames + first, capacity);
        sc_error err = {ERROR_INVALID, "", "a bus message has too many frames"};
        bool ok = count > 0 && count <= capacity && decode(message, &type, &header, &err);
        zmq_msg_close(&type);
        zmq_msg_close(&header);
        if (ok)
            return message;
        envelope_destroy(message);
        if (count == 0)
            return NULL;
        log_failure("bus.dropped", &err);
    }
}
