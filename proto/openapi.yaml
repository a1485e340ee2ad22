openapi: 3.1.0
info:
  title: Shorecast
  version: 0.1.0
  description: >-
    A coast station's REST interface. Every GET also answers HEAD. An unknown or repeated query
    parameter is a 400. An unknown path is a 404, and a method that a path does not take is a 405
    with Allow. Instants are RFC 3339 in UTC, and durations in responses are seconds. A later
    release may add members to any object. An operation's x-scopes lists the scopes of which any
    one will do.
security:
  - token: []
  - cookie: []

paths:
  /:
    get:
      operationId: getConsole
      summary: The web console
      x-scopes: []
      security: []
      responses:
        "200":
          description: The file.
          headers:
            Content-Security-Policy: {schema: {type: string, pattern: "^default-src 'none'; script-src 'self';"}}
          content: {"*/*": {}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}

  /console/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    get:
      operationId: getConsoleFile
      summary: One of the console's files
      x-scopes: []
      security: []
      responses:
        "200":
          description: The file.
          headers:
            Content-Security-Policy: {schema: {type: string, pattern: "^default-src 'none'; script-src 'self';"}}
          content: {"*/*": {}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}

  /metrics:
    get:
      operationId: getMetrics
      x-scopes: [read]
      summary: "Every service's metrics, for Prometheus"
      responses:
        "200":
          description: The text exposition format.
          content: {text/plain: {}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /healthz:
    get:
      operationId: checkHealth
      x-scopes: []
      summary: Whether every service answers within a second
      security: []
      responses:
        "200":
          description: All of them do.
          content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/status:
    get:
      operationId: getStatus
      x-scopes: [read]
      summary: Each service's process and metrics
      responses:
        "200":
          description: The status, also when some services are down.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/openapi.yaml:
    get:
      operationId: getDescription
      x-scopes: [read, submit, operate, approve, administer]
      summary: This document
      responses:
        "200":
          description: The document that the server was built with.
          content: {application/yaml: {}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/session:
    post:
      operationId: openSession
      x-scopes: []
      summary: Log in
      description: >-
        Sets an HttpOnly cookie or, with bearer, gives a token for the Authorization header instead.
      security: []
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/LogIn"}}}
      responses:
        "201":
          description: The session is open.
          content: {application/json: {schema: {$ref: "#/components/schemas/OpenedSession"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "429": {$ref: "#/components/responses/TooManyFailures"}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: getSession
      x-scopes: [read, submit, operate, approve, administer]
      summary: Who is asking, for any credential
      responses:
        "200":
          description: The present rights.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: closeSession
      x-scopes: [read, submit, operate, approve, administer]
      summary: Log out
      description: >-
        A token that is not a session gets a 409.
      responses:
        "200":
          description: The session, which has ended.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/session/password:
    post:
      operationId: changeOwnPassword
      x-scopes: [read, submit, operate, approve, administer]
      summary: Change one's own password
      description: >-
        A wrong old password is a 403 and counts as a failed log-in. A machine gets a 409.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/PasswordChange"}}}
      responses:
        "200":
          description: It is changed, and the other sessions opened with it have ended.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "429": {$ref: "#/components/responses/TooManyFailures"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/users:
    post:
      operationId: createUser
      x-scopes: [administer]
      summary: Add a user
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewUser"}}}
      responses:
        "201":
          description: The user.
          content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: listUsers
      x-scopes: [administer]
      summary: List the users, by name
      responses:
        "200":
          description: All of them.
          content: {application/json: {schema: {$ref: "#/components/schemas/Users"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/users/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    get:
      operationId: getUser
      x-scopes: [administer]
      summary: One user
      responses:
        "200":
          description: The user.
          content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeUser
      x-scopes: [administer]
      summary: Change a user's roles or password, or disable the user
      description: >-
        A new password, or disabling, ends the user's sessions. One's own password is a 403 here.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/UserChanges"}}}
      responses:
        "200":
          description: The user as changed.
          content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteUser
      x-scopes: [administer]
      summary: Delete a user, and revoke the user's tokens
      responses:
        "200":
          description: The user that was deleted.
          content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/tokens:
    post:
      operationId: createToken
      x-scopes: [administer]
      summary: Issue a token to a user or a machine
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewToken"}}}
      responses:
        "201":
          description: The token with its secret, which is never shown again.
          content: {application/json: {schema: {$ref: "#/components/schemas/IssuedToken"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: listTokens
      x-scopes: [administer]
      summary: List tokens, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: user, in: query, description: Only this user's., schema: {type: string}}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/TokenPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/tokens/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getToken
      x-scopes: [administer]
      summary: One token
      responses:
        "200":
          description: The token, without its secret.
          content: {application/json: {schema: {$ref: "#/components/schemas/Token"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: revokeToken
      x-scopes: [administer]
      summary: Revoke a token, at once
      description: >-
        The token in admin.token gets a 409.
      responses:
        "200":
          description: The token, now or already revoked.
          content: {application/json: {schema: {$ref: "#/components/schemas/Token"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages:
    post:
      operationId: submitMessage
      x-scopes: [submit]
      summary: Submit a file for broadcast
      description: >-
        Without mmsi, group or area the message is for all ships; those three together take up to
        16 recipients. An empty parameter counts as left out.
      parameters:
        - name: name
          in: query
          description: The file's name on board, up to 255 bytes and without a folder. Made from the id if left out.
          schema: {type: string}
        - name: priority
          in: query
          description: If left out, what the message says, or else messages.priority.
          schema: {$ref: "#/components/schemas/Priority"}
        - name: bearers
          in: query
          description: >-
            A comma list of navdat, navtex (518 kHz), navtex-490, navtex-4209, vde and asm;
            vde-sat is a 422. If left out: navdat, and navtex too for a text warning that it can carry.
          schema: {type: string}
        - {name: navtex_subject, in: query, schema: {type: string}, description: "The subject letter on NAVTEX. If left out, it goes by the kind of message."}
        - name: valid_for
          in: query
          description: Seconds, or a duration such as 90m or 7d. If left out, until the end that the message gives, or else as configured.
          schema: {type: string}
        - name: repeat_every
          in: query
          description: The pause between sendings, written likewise; 0 sends once. If left out, it goes by priority.
          schema: {type: string}
        - name: format
          in: query
          description: If left out, it is found from the content. With file, the body is not read and is sent as it is.
          schema: {enum: [file, text, navtex, navarea, wmo, cap, s124, grib, sigrid3, image]}
        - name: subject
          in: query
          description: Up to 255 bytes, sent with the file.
          schema: {type: string}
        - name: mmsi
          in: query
          description: A comma list of ships' identities.
          schema: {type: string}
        - name: group
          in: query
          description: A comma list of group identities.
          schema: {type: string}
        - name: area
          in: query
          description: S,W,N,E or LAT,LON,RADIUS_NM in degrees; several are separated by |. With message, the geometry of each message.
          schema: {type: string}
        - {name: margin_nm, in: query, schema: {type: string}, description: "With area=message, how far beyond the geometry ships are addressed; 100 if left out."}
        - {name: starts_at, in: query, schema: {type: string}, description: "When it comes into force; valid_for then counts from there."}
        - {name: series, in: query, schema: {type: string}, description: "The id of the series that numbers it."}
        - {name: edition, in: query, schema: {type: string}, description: "For a file with no identity of its own: it replaces the earlier ones with this key."}
        - {name: encrypt, in: query, schema: {type: string}, description: "With yes, only the ships and groups addressed can read it."}
        - {name: draft, in: query, schema: {type: string}, description: "With yes, it waits for an approver."}
        - {name: dry_run, in: query, schema: {type: string}, description: "With yes, nothing is stored or sent, and the answer shows what would be."}
        - {name: language, in: query, schema: {type: string}, description: "Which of an alert's languages to send, such as fr. English is preferred if left out."}
        - {name: axis_order, in: query, schema: {type: string}, description: "For S-124: lat_lon, or lon_lat."}
        - {name: max_airtime, in: query, schema: {type: string}, description: "The longest that one sending may take. An ice chart is simplified to fit; anything else is refused."}
        - name: Idempotency-Key
          in: header
          description: >-
            For seven days, the same request with the same key and token gets the first answer and
            makes no second message. A different request with that key is a 422.
          schema: {type: string, minLength: 1, maxLength: 255}
      requestBody:
        required: true
        description: The file, from 1 byte to 16 MiB. Its Content-Type is ignored.
        content: {"*/*": {}}
      responses:
        "200":
          description: A dry run, or a good file that has no message to send.
          content: {application/json: {schema: {$ref: "#/components/schemas/Submitted"}}}
        "201":
          description: The messages are on the disk.
          headers:
            Location:
              description: The path of the first message.
              schema: {type: string, pattern: "^/api/v1/messages/[0-9a-z]+$"}
          content: {application/json: {schema: {$ref: "#/components/schemas/Submitted"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: listMessages
      x-scopes: [read, submit]
      summary: List messages, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: state, in: query, schema: {$ref: "#/components/schemas/MessageState"}}
        - {name: priority, in: query, schema: {$ref: "#/components/schemas/Priority"}}
        - {name: format, in: query, schema: {$ref: "#/components/schemas/Format"}}
        - {name: q, in: query, schema: {type: string}, description: "Up to 12 words that the text, subject, name or reference must have. The last may be unfinished."}
        - {name: delivery, in: query, schema: {type: string}, description: "The state of its least advanced delivery."}
        - {name: series, in: query, schema: {type: string}, description: "The id of a series."}
        - {name: source, in: query, schema: {type: string}, description: "The id of a source."}
        - {name: submitted_by, in: query, schema: {type: string}, description: "A name."}
        - {name: since, in: query, schema: {type: string}, description: "Submitted at or after this time."}
        - {name: until, in: query, schema: {type: string}, description: "Submitted before this time."}
        - {name: bbox, in: query, schema: {type: string}, description: "S,W,N,E: the box around its geometry touches this one."}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/MessagePage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMessage
      x-scopes: [read, submit]
      summary: One message, with its history
      responses:
        "200":
          description: The message.
          content: {application/json: {schema: {$ref: "#/components/schemas/MessageWithHistory"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeMessage
      x-scopes: [operate]
      summary: "Change its terms; a message in force goes out afresh as a new revision"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/MessageChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteMessage
      x-scopes: [submit, operate]
      summary: Cancel a message, as POST .../cancel does; its record stays
      parameters:
        - {name: reason, in: query, schema: {type: string}, description: "For the record, and for the announcement."}
        - {name: announce, in: query, schema: {type: string}, description: "With yes, a message that was in force is followed by one that tells ships of its end."}
      responses:
        "200":
          description: The message, now or already cancelled.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: cancelMessage
      x-scopes: [submit, operate]
      summary: Stop sending a message
      parameters:
        - {name: reason, in: query, schema: {type: string}, description: "For the record, and for the announcement."}
        - {name: announce, in: query, schema: {type: string}, description: "With yes, a message that was in force is followed by one that tells ships of its end."}
      responses:
        "200":
          description: The message, now or already cancelled.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/content:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMessageContent
      x-scopes: [read, submit]
      summary: The bytes as submitted
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/broadcast:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMessageBroadcast
      x-scopes: [read, submit]
      summary: "The bytes that go on the air"
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/record:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMessageRecord
      x-scopes: [read, submit]
      summary: "Who did what and when, which site sent it, and when it was heard"
      parameters:
        - {name: format, in: query, schema: {type: string}, description: "json or csv."}
        - {name: since, in: query, schema: {type: string}, description: "Entries at or after this time."}
        - {name: until, in: query, schema: {type: string}, description: "Entries before this time."}
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/s124:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMessageS124
      x-scopes: [read, submit]
      summary: "The message as S-124 GML"
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/repeat:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: repeatMessage
      x-scopes: [operate]
      summary: "Send it once more, now"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/approve:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: approveMessage
      x-scopes: [approve]
      summary: "Approve a draft"
      parameters:
        - {name: revision, in: query, schema: {type: string}, description: "The revision that was read; a 409 if it has changed since."}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/messages/{id}/reject:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: rejectMessage
      x-scopes: [approve]
      summary: "Reject a draft"
      parameters:
        - {name: reason, in: query, schema: {type: string}, description: "For the record."}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Message"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/map:
    get:
      operationId: getMap
      x-scopes: [read]
      summary: "GeoJSON of the messages in force, with simplified geometry"
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/series:
    get:
      operationId: listSeries
      x-scopes: [read, submit]
      summary: "The numbered series"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SeriesList"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: createSeries
      x-scopes: [administer]
      summary: "Start a series"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SeriesChanges"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Series"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/series/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      operationId: changeSeries
      x-scopes: [administer]
      summary: "Move its number on, or change how often its bulletin goes out"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SeriesChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Series"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/bulletin:
    get:
      operationId: getBulletin
      x-scopes: [read]
      summary: "The list of warnings in force"
      parameters:
        - {name: series, in: query, schema: {type: string}, description: "Only this series."}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Bulletin"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: sendBulletin
      x-scopes: [operate]
      summary: "Broadcast that list"
      parameters:
        - {name: series, in: query, schema: {type: string}, description: "Only this series."}
        - {name: bearers, in: query, schema: {type: string}, description: "As for a submission."}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Submitted"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sources:
    get:
      operationId: listSources
      x-scopes: [read]
      summary: List the polled addresses and watched folders, by name
      responses:
        "200":
          description: All of them.
          content: {application/json: {schema: {$ref: "#/components/schemas/SourceList"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: createSource
      x-scopes: [administer]
      summary: Add a source, with a name and either a url or a folder
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SourceChanges"}}}
      responses:
        "201":
          description: The source. Its first poll starts at once.
          content: {application/json: {schema: {$ref: "#/components/schemas/Source"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sources/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getSource
      x-scopes: [read]
      summary: One source's rules and health
      responses:
        "200":
          description: The source.
          content: {application/json: {schema: {$ref: "#/components/schemas/Source"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeSource
      x-scopes: [administer]
      summary: Change some rules; null takes one back to its default
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SourceChanges"}}}
      responses:
        "200":
          description: The source as it now is.
          content: {application/json: {schema: {$ref: "#/components/schemas/Source"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteSource
      x-scopes: [administer]
      summary: Delete a source; its messages stay as they are
      responses:
        "200":
          description: The source as it was.
          content: {application/json: {schema: {$ref: "#/components/schemas/Source"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sources/{id}/poll:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: pollSource
      x-scopes: [operate]
      summary: Poll now, or as soon as the poll under way ends
      responses:
        "200":
          description: The source before that poll. health.polling is true until it has ended.
          content: {application/json: {schema: {$ref: "#/components/schemas/Source"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/transmitters:
    get:
      operationId: listTransmitters
      x-scopes: [read]
      summary: List the transmitters
      responses:
        "200":
          description: All of them.
          content: {application/json: {schema: {$ref: "#/components/schemas/Transmitters"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/transmitters/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTransmitter
      x-scopes: [read]
      summary: One transmitter's settings and status
      responses:
        "200":
          description: The transmitter.
          content: {application/json: {schema: {$ref: "#/components/schemas/Transmitter"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeTransmitter
      x-scopes: [operate]
      summary: Change some settings
      description: If any is refused, none changes. Changes outlast a restart.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/TransmitterChanges"}}}
      responses:
        "200":
          description: The transmitter as it now is.
          content: {application/json: {schema: {$ref: "#/components/schemas/Transmitter"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/transmitters/{id}/log:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listTransmissions
      x-scopes: [read]
      summary: What the site emitted or dropped, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/TransmissionPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/navtex:
    get:
      operationId: getNavtex
      x-scopes: [read]
      summary: "The NAVTEX channels, each with its settings and numbered messages"
      parameters:
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/NavtexChannels"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/navtex/log:
    get:
      operationId: listNavtexSendings
      x-scopes: [read]
      summary: "What was sent on NAVTEX, and how well it was heard; newest first"
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/NavtexSendingPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/navtex/channels/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      operationId: changeNavtexChannel
      x-scopes: [operate]
      summary: "Change some settings of a NAVTEX channel"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NavtexSettings"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/NavtexChannel"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/schedule:
    get:
      operationId: getSchedule
      x-scopes: [read]
      summary: "What each bearer is expected to send, and what will not fit"
      parameters:
        - {name: for, in: query, schema: {type: string}, description: "How far ahead, up to 7d; 1h if left out."}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Forecast"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/queue:
    get:
      operationId: getQueue
      x-scopes: [read]
      summary: What will be sent, in order
      parameters:
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: The head of the queue.
          content: {application/json: {schema: {$ref: "#/components/schemas/Queue"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor:
    get:
      operationId: getMonitor
      x-scopes: [read]
      summary: What the monitor hears now
      responses:
        "200":
          description: The monitor.
          content: {application/json: {schema: {$ref: "#/components/schemas/Monitor"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/signal:
    get:
      operationId: getSignal
      x-scopes: [read]
      summary: "The latest spectra and constellation"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Signal"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/readings:
    get:
      operationId: listReadings
      x-scopes: [read]
      summary: The quality of reception, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/ReadingPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/navtex:
    get:
      operationId: listHeardNavtex
      x-scopes: [read]
      summary: The NAVTEX messages heard, from this station and from others, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: bearer, in: query, schema: {enum: [navtex, navtex-490, navtex-4209]}}
        - {name: station, in: query, schema: {type: string, pattern: "^[A-Za-z]$"}}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/HeardNavtexPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/vdes:
    get:
      operationId: listHeardVdes
      x-scopes: [read]
      summary: The whole broadcasts heard on VDE's upper leg and on ASM, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: bearer, in: query, schema: {enum: [vde, asm]}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/HeardVdesPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/files:
    get:
      operationId: listHeardFiles
      x-scopes: [read]
      summary: The files received off the air, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/HeardFilePage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/monitor/files/{id}/content:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getHeardFileContent
      x-scopes: [read]
      summary: The bytes as heard
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/boards:
    get:
      operationId: listBoards
      x-scopes: [read]
      summary: "Bulletin boards: drafts and scheduled ones, then the newest versions; 100 at most"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/BoardList"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: createBoard
      x-scopes: [operate]
      summary: "Make a draft from the newest version, with any changes"
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: "#/components/schemas/BoardChanges"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Board"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/boards/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getBoard
      x-scopes: [read]
      summary: "A board with its faults and its slot map"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Board"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeBoard
      x-scopes: [operate]
      summary: "Change a board that is not yet announced, which makes it a draft"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/BoardChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Board"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteBoard
      x-scopes: [operate]
      summary: "Delete a board that is not yet announced"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Board"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/boards/{id}/schedule:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: scheduleBoard
      x-scopes: [operate]
      summary: "Schedule a draft that has no fault"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Board"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/key:
    get:
      operationId: getBoardKey
      x-scopes: [read]
      summary: "The public key with which boards are checked"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/BoardKey"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/neighbours:
    get:
      operationId: listNeighbours
      x-scopes: [read]
      summary: "The neighbouring shore stations"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/NeighbourList"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: createNeighbour
      x-scopes: [operate]
      summary: "Enter a neighbour, unless its area or slots conflict"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NeighbourChanges"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Neighbour"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/neighbours/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      operationId: changeNeighbour
      x-scopes: [operate]
      summary: "Change a neighbour"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NeighbourChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Neighbour"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteNeighbour
      x-scopes: [operate]
      summary: "Delete a neighbour"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Neighbour"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/plan:
    get:
      operationId: getSharingPlan
      x-scopes: [read]
      summary: "This station's share of the slots"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SharingPlan"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeSharingPlan
      x-scopes: [operate]
      summary: "Change this station's share of the slots"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SharingPlanChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SharingPlan"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/allocations:
    get:
      operationId: listAllocations
      x-scopes: [read]
      summary: "The logical channels that are granted now"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Allocations"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/keys/signing:
    get:
      operationId: listSigningKeys
      x-scopes: [read]
      summary: The station's public keys, newest first
      responses:
        "200":
          description: All of them, as a trust file for `shorecast navdat rx`.
          content: {application/json: {schema: {$ref: "#/components/schemas/TrustFile"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: addSigningKey
      x-scopes: [administer]
      summary: Make a signing key, which takes over from the present one
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: "#/components/schemas/NewSigningKey"}}}
      responses:
        "201":
          description: The key.
          content: {application/json: {schema: {$ref: "#/components/schemas/SigningKey"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/keys/signing/{id}/revoke:
    post:
      operationId: revokeSigningKey
      x-scopes: [administer]
      summary: Revoke a signing key, and sign anew what is still to be sent
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200":
          description: The key. If it was the active one, a new key has taken over.
          content: {application/json: {schema: {$ref: "#/components/schemas/SigningKey"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/keys/recipients:
    get:
      operationId: listRecipientKeys
      x-scopes: [administer]
      summary: The keys of ships and groups, newest first, without their secrets
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: mmsi, in: query, schema: {type: string}}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/RecipientKeyPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: addRecipientKey
      x-scopes: [administer]
      summary: Generate or import a key for a ship or group, which takes over from its present one
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewRecipientKey"}}}
      responses:
        "201":
          description: The key. A generated secret is shown here and never again.
          content: {application/json: {schema: {$ref: "#/components/schemas/AddedRecipientKey"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/keys/recipients/{id}/revoke:
    post:
      operationId: revokeRecipientKey
      x-scopes: [administer]
      summary: Revoke a recipient's key, and stop the files that are encrypted under it
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200":
          description: The key.
          content: {application/json: {schema: {$ref: "#/components/schemas/RecipientKey"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes:
    get:
      operationId: getVdes
      x-scopes: [read]
      summary: "The VDES shore station"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Vdes"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeVdes
      x-scopes: [operate]
      summary: "Mute VDES, or set its power"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/VdesChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Vdes"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/slots:
    get:
      operationId: getVdesSlots
      x-scopes: [read]
      summary: "The last five TDMA frames of each carrier"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesSlots"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/ships:
    get:
      operationId: listVdesShips
      x-scopes: [read]
      summary: "The ships heard since the service started, last heard first"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesShips"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/ships/{id}/poll:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: pollVdesShip
      x-scopes: [operate]
      summary: "Ask the ship with this MMSI for the data that it holds"
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesTransfer"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/transfers:
    get:
      operationId: listVdesTransfers
      x-scopes: [read]
      summary: "Transfers from the shore, newest first"
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesTransferPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/transfers/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getVdesTransfer
      x-scopes: [read]
      summary: "One transfer"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesTransfer"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/short-messages:
    post:
      operationId: sendVdesShortMessage
      x-scopes: [operate]
      summary: "Send a short data message on VDE"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewVdesShortMessage"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesTransfer"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/observations:
    post:
      operationId: sendVdesObservation
      x-scopes: [operate]
      summary: "Broadcast an observation on ASM (DAC 1, FI 31)"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/VdesObservation"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesTransfer"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/inbox:
    get:
      operationId: listVdesInbox
      x-scopes: [read]
      summary: "What ships have sent, newest first"
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/VdesItemPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/vdes/inbox/{id}/content:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getVdesItemContent
      x-scopes: [read]
      summary: "An item's content"
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex:
    get:
      operationId: getTelex
      x-scopes: [read]
      summary: "The radiotelex terminal"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Telex"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeTelex
      x-scopes: [operate]
      summary: "Mute it, or change its settings"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/TelexChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Telex"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls:
    get:
      operationId: listTelexCalls
      x-scopes: [read]
      summary: "Telex calls, newest first"
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCallPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: placeTelexCall
      x-scopes: [operate]
      summary: "Queue a call to a ship, or an emission to all"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewTelexCall"}}}
      responses:
        "201":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTelexCall
      x-scopes: [read]
      summary: "A call, with its transcript"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/text:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: addTelexText
      x-scopes: [operate]
      summary: "Add lines to an open ARQ call"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/TelexText"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/over:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: handOverTelexCall
      x-scopes: [operate]
      summary: "Let the ship send, after the text so far"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/break-in:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: breakIntoTelexCall
      x-scopes: [operate]
      summary: "Take the turn to send from the ship"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/who-are-you:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: askTelexAnswerBack
      x-scopes: [operate]
      summary: "Ask for the ship's answer-back, after the text so far"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/end:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: endTelexCall
      x-scopes: [operate]
      summary: "End the call once all its text is acknowledged"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/abort:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: abortTelexCall
      x-scopes: [operate]
      summary: "Fall silent, or take the call from the queue"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/telex/calls/{id}/read:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: readTelexCall
      x-scopes: [operate]
      summary: "Mark the call as read, which clears its alarm"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/TelexCall"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea:
    get:
      operationId: getSea
      x-scopes: [read]
      summary: The simulated sea's conditions
      responses:
        "200":
          description: The conditions.
          content: {application/json: {schema: {$ref: "#/components/schemas/Sea"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: changeSea
      x-scopes: [operate]
      summary: Change some conditions, until seasim next starts
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SeaChanges"}}}
      responses:
        "200":
          description: The conditions as they now are.
          content: {application/json: {schema: {$ref: "#/components/schemas/Sea"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ship:
    get:
      operationId: getShip
      x-scopes: [read]
      summary: "The simulated ship, and what it has printed"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Ship"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ships:
    get:
      operationId: listSeaShips
      x-scopes: [read]
      summary: "The simulated VDES ships, and what they have sent and received"
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SeaShips"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ships/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      operationId: changeSeaShip
      x-scopes: [operate]
      summary: "Move a simulated ship, or switch it on or off"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SeaShipChanges"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SeaShip"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ships/{id}/files/{file}/content:
    parameters:
      - $ref: "#/components/parameters/id"
      - {name: file, in: path, required: true, schema: {type: string}}
    get:
      operationId: getSeaShipFile
      x-scopes: [read]
      summary: The content of a file that a simulated ship received
      responses:
        "200": {$ref: "#/components/responses/File"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ships/{id}/send:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: sendFromSeaShip
      x-scopes: [operate]
      summary: Make a simulated ship send a file
      parameters:
        - {name: name, in: query, schema: {type: string}}
        - {name: to, in: query, description: "An MMSI, or all. The station if left out.", schema: {type: string}}
        - {name: bearer, in: query, schema: {enum: [vde, asm], default: vde}}
        - {name: short, in: query, description: "yes: in one slot, without a name.", schema: {type: string}}
        - {name: hold, in: query, description: "yes: only when the station polls.", schema: {type: string}}
      requestBody:
        required: true
        description: The file, from 1 byte to 1 MiB. On asm it starts with its application identifier.
        content: {"*/*": {}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/SeaShipSending"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/sea/ship/calls:
    post:
      operationId: makeShipCall
      x-scopes: [operate]
      summary: "Make the simulated ship call the station"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/ShipCall"}}}
      responses:
        "200":
          description: Done.
          content: {application/json: {schema: {$ref: "#/components/schemas/Ship"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/events:
    get:
      operationId: listenToEvents
      x-scopes: [read]
      summary: Server-sent events, as things happen
      parameters:
        - name: types
          in: query
          description: A comma list of message, alarm and change. All three if left out.
          schema: {type: string}
        - {name: after, in: query, description: The id of the last event seen., schema: {type: string}}
        - {name: Last-Event-ID, in: header, description: "The same, and it wins.", schema: {type: string}}
      responses:
        "200":
          description: >-
            A stream without an end. Each event's data is JSON: message has {id, event, time,
            bearer}, alarm an Alarm, and change {action, target}. A heartbeat, {time}, comes at once
            and every 5 s. A reset says that events were missed.
          content: {text/event-stream: {}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/alarms:
    get:
      operationId: listAlarms
      x-scopes: [read]
      summary: List alarms, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: state, in: query, schema: {enum: [open, all], default: open}}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/AlarmPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/alarms/{id}/acknowledge:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: acknowledgeAlarm
      x-scopes: [operate]
      summary: Record that an alarm has been seen
      responses:
        "200":
          description: The alarm. The first acknowledgement stands.
          content: {application/json: {schema: {$ref: "#/components/schemas/Alarm"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Wrapped"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/audit:
    get:
      operationId: listAuditEntries
      x-scopes: [administer]
      summary: List the audit trail, last entry first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
        - {name: actor, in: query, schema: {type: string}}
        - {name: action, in: query, schema: {type: string}}
        - {name: target, in: query, schema: {type: string}}
        - {name: since, in: query, description: From this instant on., schema: {type: string, format: date-time}}
        - {name: until, in: query, description: Before this instant., schema: {type: string, format: date-time}}
      responses:
        "200":
          description: A page.
          content: {application/json: {schema: {$ref: "#/components/schemas/AuditPage"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/audit/export:
    get:
      operationId: exportAudit
      x-scopes: [administer]
      summary: The whole audit trail, first entry first
      parameters:
        - {name: format, in: query, schema: {enum: [json, csv], default: json}}
      responses:
        "200":
          description: The entries up to the moment of asking.
          headers:
            Content-Disposition: {schema: {type: string, pattern: '^attachment; filename="audit\.'}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/AuditExport"}}
            text/csv: {}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/audit/verify:
    get:
      operationId: verifyAudit
      x-scopes: [administer]
      summary: Check every entry of the audit trail
      responses:
        "200":
          description: The verdict, also when the trail is broken.
          content: {application/json: {schema: {$ref: "#/components/schemas/AuditVerdict"}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: The administrator's token is in admin.token in the state folder.
    cookie:
      type: apiKey
      in: cookie
      name: shorecast-SUFFIX
      description: >-
        Set by POST /api/v1/session, under a name of the station's own. Every request but GET and
        HEAD must also send the session's csrf_token as X-CSRF-Token.

  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
    cursor:
      name: cursor
      in: query
      description: The `next` of the page before.
      schema: {type: string}

  responses:
    File:
      description: The file, with the media type found from its content.
      headers:
        Content-Disposition: {schema: {type: string, pattern: '^attachment; filename="[\w.-]+"; '}}
        Content-Security-Policy: {schema: {const: "default-src 'none'; sandbox"}}
        X-Content-Type-Options: {schema: {const: nosniff}}
      content: {"*/*": {}}
    Invalid:
      description: A parameter, header or body is malformed.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Unauthorized:
      description: The credential is missing, wrong, expired or revoked.
      headers:
        WWW-Authenticate: {schema: {type: string, pattern: "^Bearer "}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Forbidden:
      description: The credential lacks the scope or the right that the detail names.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    NotFound:
      description: There is no such thing.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    MethodNotAllowed:
      description: The path does not take that method.
      headers:
        Allow: {schema: {type: string}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Conflict:
      description: It is at odds with the present state.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    TooLarge:
      description: The body is over its limit, which is 16 MiB for a file and otherwise 64 KiB.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Wrapped:
      description: The body is a multipart form or has a content coding.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Unprocessable:
      description: It is well formed but cannot be done, such as a file that outlasts its validity.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    TooManyFailures:
      description: Too many log-ins have failed for this name or from this address.
      headers:
        Retry-After: {schema: {type: string, pattern: "^[1-9][0-9]*$"}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Unavailable:
      description: A service does not answer, or the disk is full. Try again.
      headers:
        Retry-After: {schema: {type: string, pattern: "^[0-9]+$"}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}

  schemas:
    Time: {type: string, format: date-time, pattern: '^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?Z$'}
    TimeOrNull: {anyOf: [{$ref: "#/components/schemas/Time"}, {type: "null"}]}
    Sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
    Count: {type: integer, minimum: 0}
    Measure: {type: [number, "null"], description: Null when it could not be measured.}
    Next: {type: [string, "null"], description: "The next page's cursor, or null on the last."}
    Priority: {enum: [distress, urgency, safety, routine]}
    Bearer: {enum: [navdat, navtex, navtex-490, navtex-4209, vde, asm]}
    Format: {enum: [navtex, navarea, wmo, text, cap, s124, grib, sigrid3, image, file, bulletin, cancellation]}
    Lines: {type: array, items: {type: string}}
    MessageState: {enum: [draft, approved, in_force, expired, cancelled]}
    Bandwidth: {enum: [1, 3, 5, 10], description: In kHz.}
    Qam: {enum: [4, 16, 64]}
    TisQam: {enum: [4, 16], description: The modulation of the transmitter information stream.}
    CodeRate: {enum: [1/2, 3/4]}
    Schedule: {type: string, examples: [continuous, "every 4h at 00:10 for 10m"]}
    Preset: {enum: [awgn, echo, good, moderate, poor, night, storm]}
    Mmsis: {type: array, items: {type: string, pattern: "^[0-9]{9}$"}}

    Problem:
      description: RFC 9457.
      type: object
      additionalProperties: false
      required: [type, title, status, detail]
      properties:
        type: {const: "about:blank"}
        title: {type: string}
        status: {type: integer, minimum: 400, maximum: 599}
        detail: {type: string, minLength: 1, description: The cause.}
        field: {type: string, description: "The parameter, header or setting at fault, or body."}
        unavailable: {type: array, items: {type: string}, description: "From /healthz, the services that do not answer."}

    ActorName: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$"}
    Password: {type: string, format: password, minLength: 12, description: Up to 1024 bytes.}
    Roles: {type: array, items: {enum: [viewer, source, operator, approver, administrator]}}
    Scopes: {type: array, items: {enum: [read, submit, operate, approve, administer]}}

    LogIn:
      description: Either name and password, or token.
      type: object
      additionalProperties: false
      properties:
        name: {type: string}
        password: {type: string, format: password}
        token: {type: string}
        bearer: {type: boolean, default: false}

    Session:
      type: object
      additionalProperties: false
      required: [name, kind, roles, scopes, max_priority, expires_at, csrf_token]
      properties:
        name: {$ref: "#/components/schemas/ActorName"}
        kind: {enum: [user, machine]}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        max_priority: {$ref: "#/components/schemas/Priority"}
        expires_at: {$ref: "#/components/schemas/TimeOrNull"}
        csrf_token: {type: [string, "null"], description: "With a cookie, what to send as X-CSRF-Token."}

    OpenedSession:
      type: object
      additionalProperties: false
      required: [name, kind, roles, scopes, max_priority, expires_at, csrf_token]
      properties:
        name: {$ref: "#/components/schemas/ActorName"}
        kind: {enum: [user, machine]}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        max_priority: {$ref: "#/components/schemas/Priority"}
        expires_at: {$ref: "#/components/schemas/TimeOrNull"}
        csrf_token: {type: [string, "null"], description: "With a cookie, what to send as X-CSRF-Token."}
        token: {type: string, description: Only with bearer.}

    PasswordChange:
      type: object
      additionalProperties: false
      required: [old_password, new_password]
      properties:
        old_password: {type: string, format: password}
        new_password: {$ref: "#/components/schemas/Password"}

    NewUser:
      type: object
      additionalProperties: false
      required: [name, password, roles]
      properties:
        name: {$ref: "#/components/schemas/ActorName"}
        password: {$ref: "#/components/schemas/Password"}
        roles: {$ref: "#/components/schemas/Roles"}
        disabled: {type: boolean}

    UserChanges:
      type: object
      additionalProperties: false
      properties:
        password: {$ref: "#/components/schemas/Password"}
        roles: {$ref: "#/components/schemas/Roles"}
        disabled: {type: boolean}

    User:
      type: object
      additionalProperties: false
      required: [name, roles, scopes, disabled, created_at, last_login_at]
      properties:
        name: {$ref: "#/components/schemas/ActorName"}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        disabled: {type: boolean}
        created_at: {$ref: "#/components/schemas/Time"}
        last_login_at: {$ref: "#/components/schemas/TimeOrNull"}

    Users:
      type: object
      additionalProperties: false
      required: [users]
      properties:
        users: {type: array, items: {$ref: "#/components/schemas/User"}}

    NewToken:
      description: A machine's token needs roles. A user's has the user's roles unless it names fewer.
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string, description: "The machine's name or, with user, a label."}
        user: {type: string}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        max_priority: {$ref: "#/components/schemas/Priority"}
        expires_at: {type: string, format: date-time}
        valid_for: {type: string, description: "In place of expires_at, a duration such as 90d."}
        rotate: {type: boolean, description: Allows a further token for a machine that has one.}

    Token:
      type: object
      additionalProperties: false
      required: [id, name, user, roles, scopes, max_priority, built_in, state, created_at,
                 created_by, expires_at, last_used_at, revoked_at]
      properties:
        id: {type: string}
        name: {type: string}
        user: {type: [string, "null"], description: Null for a machine.}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        max_priority: {$ref: "#/components/schemas/Priority"}
        built_in: {type: boolean, description: Whether it was issued into admin.token.}
        state: {enum: [active, expired, revoked]}
        created_at: {$ref: "#/components/schemas/Time"}
        created_by: {type: string}
        expires_at: {$ref: "#/components/schemas/TimeOrNull"}
        last_used_at: {$ref: "#/components/schemas/TimeOrNull"}
        revoked_at: {$ref: "#/components/schemas/TimeOrNull"}

    IssuedToken:
      type: object
      additionalProperties: false
      required: [id, name, user, roles, scopes, max_priority, built_in, state, created_at,
                 created_by, expires_at, last_used_at, revoked_at, token]
      properties:
        id: {type: string}
        name: {type: string}
        user: {type: [string, "null"], description: Null for a machine.}
        roles: {$ref: "#/components/schemas/Roles"}
        scopes: {$ref: "#/components/schemas/Scopes"}
        max_priority: {$ref: "#/components/schemas/Priority"}
        built_in: {type: boolean, description: Whether it was issued into admin.token.}
        state: {enum: [active, expired, revoked]}
        created_at: {$ref: "#/components/schemas/Time"}
        created_by: {type: string}
        expires_at: {$ref: "#/components/schemas/TimeOrNull"}
        last_used_at: {$ref: "#/components/schemas/TimeOrNull"}
        revoked_at: {$ref: "#/components/schemas/TimeOrNull"}
        token: {type: string, description: The secret.}

    TokenPage:
      type: object
      additionalProperties: false
      required: [tokens, next]
      properties:
        tokens: {type: array, items: {$ref: "#/components/schemas/Token"}}
        next: {$ref: "#/components/schemas/Next"}

    Health:
      type: object
      additionalProperties: false
      required: [status]
      properties:
        status: {const: ok}

    Status:
      type: object
      additionalProperties: false
      required: [version, healthy, services]
      properties:
        version: {type: string}
        healthy: {type: boolean}
        services: {type: array, items: {$ref: "#/components/schemas/Service"}}

    Service:
      if: {properties: {up: {const: true}}}
      then: {required: [pid, version, started_at, metrics]}
      type: object
      additionalProperties: false
      required: [name, up]
      properties:
        name: {type: string}
        up: {type: boolean}
        pid: {type: integer}
        version: {type: string}
        started_at: {$ref: "#/components/schemas/Time"}
        metrics: {type: object, additionalProperties: {type: number}}

    Address:
      description: Three empty lists mean all ships.
      type: object
      additionalProperties: false
      required: [mmsi, group, area]
      properties:
        mmsi: {$ref: "#/components/schemas/Mmsis"}
        group: {$ref: "#/components/schemas/Mmsis"}
        area: {type: array, items: {oneOf: [{$ref: "#/components/schemas/Box"}, {$ref: "#/components/schemas/Circle"}]}}

    Box:
      description: In degrees. With west above east it crosses the 180th meridian.
      type: object
      additionalProperties: false
      required: [south, west, north, east]
      properties:
        south: {type: number}
        west: {type: number}
        north: {type: number}
        east: {type: number}

    Circle:
      type: object
      additionalProperties: false
      required: [lat, lon, radius_nm]
      properties:
        lat: {type: number}
        lon: {type: number}
        radius_nm: {type: number}

    Message:
      type: object
      additionalProperties: false
      required: [id, state, revision, name, format, content_type, subject, reference, priority,
                 address, bearers, encrypt, size, sha256, broadcast, series, source, issued_at,
                 submitted_at, submitted_by, approved_at, approved_by, starts_at, valid_until,
                 repeat_every, ended_at, end_reason, warnings, deliveries]
      properties:
        id: {type: [string, "null"], description: "Null only in a dry run."}
        state: {$ref: "#/components/schemas/MessageState"}
        revision: {$ref: "#/components/schemas/Count"}
        name: {type: string}
        format: {$ref: "#/components/schemas/Format"}
        content_type: {type: string}
        subject: {type: string}
        reference: {type: [string, "null"], description: "What its issuer or its series calls it."}
        priority: {$ref: "#/components/schemas/Priority"}
        address: {$ref: "#/components/schemas/Address"}
        bearers: {type: array, items: {$ref: "#/components/schemas/Bearer"}}
        encrypt: {type: boolean}
        size: {$ref: "#/components/schemas/Count"}
        sha256: {$ref: "#/components/schemas/Sha256"}
        broadcast: {$ref: "#/components/schemas/Broadcast"}
        series: {type: [string, "null"]}
        source: {type: [string, "null"]}
        issued_at: {$ref: "#/components/schemas/TimeOrNull"}
        submitted_at: {$ref: "#/components/schemas/Time"}
        submitted_by: {type: string}
        approved_at: {$ref: "#/components/schemas/TimeOrNull"}
        approved_by: {type: [string, "null"]}
        starts_at: {$ref: "#/components/schemas/TimeOrNull"}
        valid_until: {$ref: "#/components/schemas/Time"}
        repeat_every: {$ref: "#/components/schemas/Count"}
        ended_at: {$ref: "#/components/schemas/TimeOrNull"}
        end_reason: {type: [string, "null"]}
        warnings: {$ref: "#/components/schemas/Lines"}
        deliveries: {type: array, items: {$ref: "#/components/schemas/Delivery"}}
        duplicate: {type: boolean, description: "After a submission: whether this is an earlier message that it repeats."}
        parsed: {$ref: "#/components/schemas/Parsed"}
        text: {type: [string, "null"], description: "What goes on the air, if that is text of up to 256 KiB."}
        plan: {type: array, items: {$ref: "#/components/schemas/Sending"}, description: "In a dry run."}
        history: {type: array, items: {$ref: "#/components/schemas/HistoryEntry"}, description: "The first and the last 100 events."}

    MessageWithHistory:
      allOf: [{$ref: "#/components/schemas/Message"}, {required: [parsed, text, history]}]

    Broadcast:
      description: "What goes on the air. It is the submitted file unless a text was made from that."
      type: object
      additionalProperties: false
      required: [content_type, size, sha256]
      properties:
        content_type: {type: string}
        size: {$ref: "#/components/schemas/Count"}
        sha256: {$ref: "#/components/schemas/Sha256"}

    Parsed:
      description: "The message as read, as shorecast msi parse prints it."
      type: object
      additionalProperties: false
      required: [format, id, priority, subject, text, valid_until, geometry, cancels, aliases,
                 issuer, edition, event, language, issued, not_real, link, warnings, details]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        id: {type: [string, "null"]}
        priority: {$ref: "#/components/schemas/Priority"}
        subject: {type: [string, "null"]}
        text: {type: [string, "null"]}
        valid_until: {$ref: "#/components/schemas/TimeOrNull"}
        geometry: {type: [object, "null"], description: GeoJSON.}
        cancels: {$ref: "#/components/schemas/Lines"}
        aliases: {$ref: "#/components/schemas/Lines"}
        issuer: {type: [string, "null"]}
        edition: {type: [string, "null"]}
        event: {type: [string, "null"]}
        language: {type: [string, "null"]}
        issued: {$ref: "#/components/schemas/TimeOrNull"}
        not_real: {type: [string, "null"]}
        link: {type: [string, "null"]}
        warnings: {$ref: "#/components/schemas/Lines"}
        details: {type: object}

    Sending:
      type: object
      additionalProperties: false
      required: [bearer, airtime, text, changes]
      properties:
        changes: {type: array, items: {$ref: "#/components/schemas/TextChange"}}
        bearer: {$ref: "#/components/schemas/Bearer"}
        airtime: {type: number}
        text: {type: [string, "null"]}

    MessageChanges:
      description: "Written as for a submission. Each of mmsi, group and area replaces that part of the address."
      type: object
      additionalProperties: false
      properties:
        priority: {$ref: "#/components/schemas/Priority"}
        valid_for: {type: [integer, string], description: From now.}
        valid_until: {type: string}
        repeat_every: {type: [integer, string]}
        bearers: {type: [array, string]}
        mmsi: {type: [array, string, "null"]}
        group: {type: [array, string, "null"]}
        area: {type: [string, "null"]}

    Submitted:
      type: object
      additionalProperties: false
      required: [messages, skipped, ended, problems, dry_run]
      properties:
        messages: {type: array, items: {$ref: "#/components/schemas/Message"}}
        skipped: {type: array, items: {$ref: "#/components/schemas/Skipped"}}
        ended: {$ref: "#/components/schemas/Lines", description: "The ids of the messages that these cancelled or replaced."}
        problems: {$ref: "#/components/schemas/Lines", description: "Parts of the file that could not be read."}
        dry_run: {type: boolean}

    Skipped:
      type: object
      additionalProperties: false
      required: [id, cause, reason]
      properties:
        id: {type: [string, "null"]}
        cause: {enum: [filtered, not_real, link_only, expired, outdated, refused]}
        reason: {type: string}
        parsed: {$ref: "#/components/schemas/Parsed"}

    Series:
      type: object
      additionalProperties: false
      required: [id, title, next_number, bulletin_every]
      properties:
        id: {type: string}
        title: {type: string}
        next_number: {$ref: "#/components/schemas/Count"}
        bulletin_every: {$ref: "#/components/schemas/Count", description: "0 for no automatic bulletin."}

    SeriesList:
      type: object
      additionalProperties: false
      required: [series]
      properties:
        series: {type: array, items: {$ref: "#/components/schemas/Series"}}

    SeriesChanges:
      type: object
      additionalProperties: false
      properties:
        id: {type: string, description: "Only at creation, as is the title."}
        title: {type: string}
        next_number: {type: integer}
        bulletin_every: {type: [integer, string]}

    Bulletin:
      type: object
      additionalProperties: false
      required: [title, text, messages]
      properties:
        title: {type: string}
        text: {type: string}
        messages: {$ref: "#/components/schemas/Lines"}

    MessagePage:
      type: object
      additionalProperties: false
      required: [messages, next]
      properties:
        messages: {type: array, items: {$ref: "#/components/schemas/Message"}}
        next: {$ref: "#/components/schemas/Next"}

    Delivery:
      if: {properties: {state: {const: confirmed}}}
      then: {properties: {proof: {type: object}, confirmed_at: {type: string}}}
      type: object
      additionalProperties: false
      required: [bearer, state, reason, number, header, airtime, times_sent, times_heard, on_air_at,
                 sent_at, confirmed_at, proof]
      properties:
        bearer: {$ref: "#/components/schemas/Bearer"}
        state: {enum: [queued, on_air, sent, confirmed, failed, cancelled]}
        reason: {type: [string, "null"], description: Why it failed or was cancelled.}
        number: {type: [integer, "null"], description: The serial number on the air.}
        header: {type: [string, "null"], description: "On NAVTEX, such as SA12."}
        airtime: {type: number, description: "For one sending, in the mode at submission."}
        times_sent: {$ref: "#/components/schemas/Count"}
        times_heard: {$ref: "#/components/schemas/Count"}
        on_air_at: {$ref: "#/components/schemas/TimeOrNull"}
        sent_at: {$ref: "#/components/schemas/TimeOrNull"}
        confirmed_at: {$ref: "#/components/schemas/TimeOrNull"}
        proof: {anyOf: [{$ref: "#/components/schemas/Proof"}, {type: "null"}]}

    Proof:
      description: >-
        The monitor's reception of the whole message. On NAVTEX it has header, character_error_rate
        and ebn0_db, and both hashes are of the body as printed; on VDE and ASM it has by and
        sinr_db, and may be a ship's acknowledgement instead; on NAVDAT it has the rest.
      type: object
      additionalProperties: false
      required: [file_sha256, sha256, monitor_file, heard_at]
      anyOf:
        - required: [transmitter_id, snr_db, mer_db, signature, encrypted]
        - required: [header, character_error_rate, ebn0_db]
        - required: [by, sinr_db]
      properties:
        by: {enum: [monitor, acknowledgement]}
        sinr_db: {type: [number, "null"]}
        header: {type: string}
        character_error_rate: {type: number}
        ebn0_db: {$ref: "#/components/schemas/Measure"}
        signature: {$ref: "#/components/schemas/Signature"}
        encrypted: {type: boolean}
        file_sha256: {$ref: "#/components/schemas/Sha256"}
        sha256: {anyOf: [{$ref: "#/components/schemas/Sha256"}, {type: "null"}], description: "Of the content, or null if the monitor passed it over."}
        monitor_file: {type: [integer, "null"], description: "Its id under /monitor/files, or null if the monitor's filters passed it over."}
        transmitter_id: {$ref: "#/components/schemas/Count"}
        heard_at: {$ref: "#/components/schemas/Time"}
        snr_db: {$ref: "#/components/schemas/Measure"}
        mer_db: {$ref: "#/components/schemas/Measure"}

    HistoryEntry:
      type: object
      additionalProperties: false
      required: [time, event, actor, bearer, site, detail]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        event: {enum: [submitted, approved, in_force, changed, repeated, on_air, sent, confirmed, failed, cancelled, expired]}
        actor: {type: [string, "null"]}
        bearer: {anyOf: [{$ref: "#/components/schemas/Bearer"}, {type: "null"}]}
        site: {type: [string, "null"]}
        detail: {type: [object, "null"], description: "A reason, a proof, or the new terms; with revision if it concerns an earlier one."}

    Alarm:
      type: object
      additionalProperties: false
      required: [id, service, kind, subject, severity, text, state, open, raised_at,
                 acknowledged_at, acknowledged_by, cleared_at]
      properties:
        id: {type: string}
        service: {type: string, description: The service that raised it.}
        kind: {type: string, examples: [service_down, disk_low, audit_broken]}
        subject: {type: string}
        severity: {enum: [warning, critical, distress]}
        text: {type: string}
        state: {enum: [raised, acknowledged, cleared]}
        open: {type: boolean, description: "Not cleared; or critical or distress, and never acknowledged."}
        raised_at: {$ref: "#/components/schemas/Time"}
        acknowledged_at: {$ref: "#/components/schemas/TimeOrNull"}
        acknowledged_by: {type: [string, "null"]}
        cleared_at: {$ref: "#/components/schemas/TimeOrNull"}

    AlarmPage:
      type: object
      additionalProperties: false
      required: [alarms, next]
      properties:
        alarms: {type: array, items: {$ref: "#/components/schemas/Alarm"}}
        next: {$ref: "#/components/schemas/Next"}

    AuditEntry:
      type: object
      additionalProperties: false
      required: [seq, time, service, actor, action, target, detail, hash]
      properties:
        seq: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        service: {type: string}
        actor: {type: [string, "null"], description: Null for the station itself.}
        action: {type: string, examples: [message.submitted, settings.changed]}
        target: {type: string}
        detail: {type: [object, string], description: "An object; in an export, the JSON text of it that was hashed."}
        hash: {$ref: "#/components/schemas/Sha256"}

    AuditPage:
      type: object
      additionalProperties: false
      required: [entries, next]
      properties:
        entries: {type: array, items: {allOf: [{$ref: "#/components/schemas/AuditEntry"}], properties: {detail: {type: object}}}}
        next: {$ref: "#/components/schemas/Next"}

    AuditExport:
      type: object
      additionalProperties: false
      required: [entries]
      properties:
        entries: {type: array, items: {allOf: [{$ref: "#/components/schemas/AuditEntry"}], properties: {detail: {type: string}}}}

    AuditVerdict:
      type: object
      additionalProperties: false
      required: [intact, entries, head, faults, first_bad, checked_at]
      properties:
        intact: {type: boolean}
        entries: {$ref: "#/components/schemas/Count"}
        head:
          description: The last entry that the station wrote. Note it, to check a later export against.
          type: object
          additionalProperties: false
          required: [seq, hash]
          properties:
            seq: {$ref: "#/components/schemas/Count"}
            hash: {$ref: "#/components/schemas/Sha256"}
        faults: {$ref: "#/components/schemas/Count"}
        first_bad:
          type: [object, "null"]
          additionalProperties: false
          required: [seq, cause]
          properties:
            seq: {type: integer}
            cause: {type: string}
        checked_at: {$ref: "#/components/schemas/Time"}

    Source:
      type: object
      additionalProperties: false
      description: docs/feeds.md explains each rule. One that is not set and has no default is null.
      required: [id, kind, created_at, health, name, url, folder, enabled, interval, silent_after,
                 settle, timeout, headers, allowed_hosts, ca_file, proxy, auto_approve, cancels_any,
                 filter_area, keep_unlocated, include_events, exclude_events, max_priority,
                 priority, valid_for, default_valid_for, repeat_every, max_airtime, bearers, mmsi,
                 group, area, margin_nm, encrypt, format, subject, series, language, axis_order]
      properties:
        id: {type: string, description: The same as its name.}
        kind: {enum: [http, folder]}
        created_at: {$ref: "#/components/schemas/Time"}
        health: {$ref: "#/components/schemas/SourceHealth"}
        name: {type: string}
        url: {type: [string, "null"], description: "Credentials and query values are shown as ***."}
        folder: {type: [string, "null"]}
        enabled: {type: [boolean, "null"]}
        interval: {type: [number, "null"]}
        silent_after: {type: [number, "null"], description: "0 for never."}
        settle: {type: [number, "null"]}
        timeout: {type: [number, "null"]}
        headers: {type: [object, "null"], additionalProperties: {type: string}, description: "Values are shown as ***."}
        allowed_hosts: {type: [array, "null"], items: {type: string}}
        ca_file: {type: [string, "null"]}
        proxy: {type: [string, "null"]}
        auto_approve: {type: [boolean, "null"]}
        cancels_any: {type: [boolean, "null"]}
        filter_area: {type: [array, "null"], items: {type: string}}
        keep_unlocated: {type: [boolean, "null"]}
        include_events: {type: [array, "null"], items: {type: string}}
        exclude_events: {type: [array, "null"], items: {type: string}}
        max_priority: {type: [string, "null"]}
        priority: {type: [string, "null"]}
        valid_for: {type: [number, "null"]}
        default_valid_for: {type: [number, "null"]}
        repeat_every: {type: [number, "null"]}
        max_airtime: {type: [number, "null"]}
        bearers: {type: [array, "null"], items: {type: string}}
        mmsi: {type: [array, "null"], items: {type: string}}
        group: {type: [array, "null"], items: {type: string}}
        area: {type: [array, "null"], items: {type: string}}
        margin_nm: {type: [number, "null"]}
        encrypt: {type: [boolean, "null"]}
        format: {type: [string, "null"]}
        subject: {type: [string, "null"]}
        series: {type: [string, "null"]}
        language: {type: [string, "null"]}
        axis_order: {type: [string, "null"]}

    SourceChanges:
      type: object
      additionalProperties: false
      description: A duration is seconds or text like 10m. A list is an array or separated text.
      properties:
        name: {type: string}
        url: {type: [string, "null"]}
        folder: {type: [string, "null"]}
        enabled: {type: [boolean, "null"]}
        interval: {type: [number, string, "null"]}
        silent_after: {type: [number, string, "null"]}
        settle: {type: [number, string, "null"]}
        timeout: {type: [number, string, "null"]}
        headers: {type: [object, "null"], additionalProperties: {type: string}}
        allowed_hosts: {type: [array, string, "null"], items: {type: string}}
        ca_file: {type: [string, "null"]}
        proxy: {type: [string, "null"]}
        auto_approve: {type: [boolean, "null"]}
        cancels_any: {type: [boolean, "null"]}
        filter_area: {type: [array, string, "null"], items: {type: string}}
        keep_unlocated: {type: [boolean, "null"]}
        include_events: {type: [array, string, "null"], items: {type: string}}
        exclude_events: {type: [array, string, "null"], items: {type: string}}
        max_priority: {type: [string, "null"]}
        priority: {type: [string, "null"]}
        valid_for: {type: [number, string, "null"]}
        default_valid_for: {type: [number, string, "null"]}
        repeat_every: {type: [number, string, "null"]}
        max_airtime: {type: [number, string, "null"]}
        bearers: {type: [array, string, "null"], items: {type: string}}
        mmsi: {type: [array, string, "null"], items: {type: string}}
        group: {type: [array, string, "null"], items: {type: string}}
        area: {type: [array, string, "null"], items: {type: string}}
        margin_nm: {type: [number, string, "null"]}
        encrypt: {type: [boolean, "null"]}
        format: {type: [string, "null"]}
        subject: {type: [string, "null"]}
        series: {type: [string, "null"]}
        language: {type: [string, "null"]}
        axis_order: {type: [string, "null"]}

    SourceList:
      type: object
      additionalProperties: false
      required: [sources]
      properties:
        sources: {type: array, items: {$ref: "#/components/schemas/Source"}}

    SourceHealth:
      type: object
      additionalProperties: false
      required: [state, polling, refusing, failures, next_poll, last_poll, last_success, last_message,
                 last_error, last_error_at, counts, recent]
      properties:
        state: {enum: [new, ok, failing, silent, disabled]}
        polling: {type: boolean}
        refusing: {type: boolean, description: Whether its feed_refused alarm is raised.}
        failures: {$ref: "#/components/schemas/Count", description: Failed polls in a row.}
        next_poll: {$ref: "#/components/schemas/TimeOrNull"}
        last_poll: {$ref: "#/components/schemas/TimeOrNull"}
        last_success: {$ref: "#/components/schemas/TimeOrNull"}
        last_message: {$ref: "#/components/schemas/TimeOrNull"}
        last_error_at: {$ref: "#/components/schemas/TimeOrNull"}
        last_error: {type: [string, "null"], description: It stays after the source recovers.}
        counts: {$ref: "#/components/schemas/SourceCounts"}
        recent: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/SourceNote"}}

    SourceCounts:
      type: object
      additionalProperties: false
      required: [polls, failed_polls, messages, repeats, skipped, refused]
      properties:
        polls: {$ref: "#/components/schemas/Count"}
        failed_polls: {$ref: "#/components/schemas/Count"}
        messages: {$ref: "#/components/schemas/Count"}
        repeats: {$ref: "#/components/schemas/Count"}
        skipped: {$ref: "#/components/schemas/Count"}
        refused: {$ref: "#/components/schemas/Count"}

    SourceNote:
      type: object
      additionalProperties: false
      required: [time, entry, cause, reason]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        entry: {type: [string, "null"], description: "An identifier, an address or a file's name."}
        cause: {enum: [filtered, expired, outdated, not_real, link, refused]}
        reason: {type: string}

    Transmitters:
      type: object
      additionalProperties: false
      required: [transmitters]
      properties:
        transmitters: {type: array, items: {$ref: "#/components/schemas/Transmitter"}}

    Transmitter:
      if: {not: {required: [unavailable]}}
      then:
        properties:
          settings: {required: [enabled, power_watts, bandwidth, qam, code_rate, tis_qam, schedule]}
          status:
            required: [ready, reason, radio, max_power_watts, last_emission_at, state, files_due,
                       bit_rate, transmitter_id, slot]
      type: object
      additionalProperties: false
      required: [id, bearer, settings, status]
      properties:
        id: {type: string}
        bearer: {$ref: "#/components/schemas/Bearer"}
        settings: {$ref: "#/components/schemas/TransmitterSettings"}
        status: {$ref: "#/components/schemas/TransmitterStatus"}
        unavailable:
          description: >-
            Only after a PATCH that worked: a service that it did not concern is down, so that
            service's settings and status are left out.
          type: array
          items: {enum: [navdat-tx, mux]}

    TransmitterSettings:
      type: object
      additionalProperties: false
      properties:
        enabled: {type: boolean}
        power_watts: {type: number, exclusiveMinimum: 0}
        bandwidth: {$ref: "#/components/schemas/Bandwidth"}
        qam: {$ref: "#/components/schemas/Qam"}
        code_rate: {$ref: "#/components/schemas/CodeRate"}
        tis_qam: {$ref: "#/components/schemas/TisQam"}
        schedule: {$ref: "#/components/schemas/Schedule"}

    TransmitterChanges:
      description: Null takes a setting back to its configured value.
      type: object
      additionalProperties: false
      properties:
        enabled: {type: [boolean, "null"]}
        power_watts: {type: [number, "null"], description: Up to max_power_watts.}
        bandwidth: {anyOf: [{$ref: "#/components/schemas/Bandwidth"}, {type: "null"}]}
        qam: {anyOf: [{$ref: "#/components/schemas/Qam"}, {type: "null"}]}
        code_rate: {anyOf: [{$ref: "#/components/schemas/CodeRate"}, {type: "null"}]}
        tis_qam: {anyOf: [{$ref: "#/components/schemas/TisQam"}, {type: "null"}]}
        schedule: {anyOf: [{$ref: "#/components/schemas/Schedule"}, {type: "null"}]}

    TransmitterStatus:
      type: object
      additionalProperties: false
      properties:
        ready: {type: boolean}
        reason: {type: [string, "null"], description: Why it is not ready.}
        radio: {type: string}
        max_power_watts: {type: number}
        last_emission_at: {$ref: "#/components/schemas/TimeOrNull"}
        state:
          enum: [idle, sending, listening, outside_slot, channel_busy, monitor_silent,
                 transmitter_unavailable, store_failed]
        files_due: {$ref: "#/components/schemas/Count"}
        bit_rate: {$ref: "#/components/schemas/Count"}
        transmitter_id: {$ref: "#/components/schemas/Count"}
        slot: {anyOf: [{$ref: "#/components/schemas/Slot"}, {type: "null"}]}

    Slot:
      description: The present or next time slot. A continuous schedule has none.
      type: object
      additionalProperties: false
      required: [start, end]
      properties:
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}

    Mode:
      type: object
      additionalProperties: false
      required: [bandwidth, qam, code_rate]
      properties:
        bandwidth: {$ref: "#/components/schemas/Bandwidth"}
        qam: {$ref: "#/components/schemas/Qam"}
        code_rate: {$ref: "#/components/schemas/CodeRate"}

    Transmission:
      description: An unbroken run of like frames.
      type: object
      additionalProperties: false
      required: [started_at, ended_at, frames, mode, power_watts, emitted, problem]
      properties:
        started_at: {$ref: "#/components/schemas/Time"}
        ended_at: {$ref: "#/components/schemas/Time"}
        frames: {$ref: "#/components/schemas/Count"}
        mode: {$ref: "#/components/schemas/Mode"}
        power_watts: {type: number}
        emitted: {type: boolean}
        problem: {type: [string, "null"], description: Why the frames were not emitted.}

    TransmissionPage:
      type: object
      additionalProperties: false
      required: [transmissions, next]
      properties:
        transmissions: {type: array, items: {$ref: "#/components/schemas/Transmission"}}
        next: {$ref: "#/components/schemas/Next"}

    Queue:
      type: object
      additionalProperties: false
      required: [queue]
      properties:
        queue: {type: array, items: {$ref: "#/components/schemas/QueueEntry"}}

    QueueEntry:
      type: object
      additionalProperties: false
      required: [message, name, subject, bearer, priority, turn, due_at, under_way, progress, airtime_left]
      properties:
        message: {type: string}
        name: {type: string}
        subject: {type: string}
        bearer: {$ref: "#/components/schemas/Bearer"}
        priority: {$ref: "#/components/schemas/Priority"}
        turn: {enum: [first, retry, repeat]}
        due_at: {$ref: "#/components/schemas/TimeOrNull"}
        under_way: {type: boolean}
        progress: {type: number, minimum: 0, maximum: 1}
        airtime_left: {type: number, minimum: 0}

    Monitor:
      type: object
      additionalProperties: false
      required: [listening, channel, last_reading, totals, incomplete]
      properties:
        listening: {type: boolean, description: Whether samples are arriving.}
        channel: {anyOf: [{$ref: "#/components/schemas/Channel"}, {type: "null"}]}
        last_reading: {anyOf: [{$ref: "#/components/schemas/Reading"}, {type: "null"}]}
        totals: {$ref: "#/components/schemas/MonitorTotals"}
        incomplete: {type: array, items: {$ref: "#/components/schemas/IncompleteFile"}}

    Channel:
      type: object
      additionalProperties: false
      required: [time, busy, level_db, noise_db]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        busy: {type: boolean}
        level_db: {$ref: "#/components/schemas/Measure"}
        noise_db: {$ref: "#/components/schemas/Measure"}

    MonitorTotals:
      description: Packets and files since the monitor started.
      type: object
      additionalProperties: false
      required: [packets, bad_packets, repeats, received, filtered, expired, corrupt, unsupported,
                 rejected, no_key]
      properties:
        packets: {$ref: "#/components/schemas/Count"}
        bad_packets: {$ref: "#/components/schemas/Count"}
        repeats: {$ref: "#/components/schemas/Count"}
        received: {$ref: "#/components/schemas/Count"}
        filtered: {$ref: "#/components/schemas/Count"}
        expired: {$ref: "#/components/schemas/Count"}
        corrupt: {$ref: "#/components/schemas/Count"}
        unsupported: {$ref: "#/components/schemas/Count"}
        rejected: {$ref: "#/components/schemas/Count"}
        no_key: {$ref: "#/components/schemas/Count"}

    IncompleteFile:
      type: object
      additionalProperties: false
      required: [transmitter_id, name, groups_held, groups_needed]
      properties:
        transmitter_id: {$ref: "#/components/schemas/Count"}
        name: {type: [string, "null"]}
        groups_held: {$ref: "#/components/schemas/Count"}
        groups_needed: {type: [integer, "null"]}

    Reading:
      description: Up to ten frames in a row.
      type: object
      additionalProperties: false
      required: [time, transmitter_id, mode, frames, frames_lost, snr_db, mer_db, ber, offset_hz,
                 clock_ppm]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        transmitter_id: {type: [integer, "null"]}
        mode: {anyOf: [{$ref: "#/components/schemas/Mode"}, {type: "null"}]}
        frames: {$ref: "#/components/schemas/Count"}
        frames_lost: {$ref: "#/components/schemas/Count"}
        snr_db: {$ref: "#/components/schemas/Measure"}
        mer_db: {$ref: "#/components/schemas/Measure"}
        ber: {$ref: "#/components/schemas/Measure"}
        offset_hz: {$ref: "#/components/schemas/Measure"}
        clock_ppm: {$ref: "#/components/schemas/Measure"}

    HeardNavtex:
      type: object
      additionalProperties: false
      required: [id, bearer, header, station, subject_letter, text, complete, started_at, heard_at,
                 ebn0_db, centre_hz, lost_characters, error_rate]
      properties:
        id: {type: integer}
        bearer: {enum: [navtex, navtex-490, navtex-4209]}
        header: {type: string, minLength: 4, maxLength: 4, examples: [SA12]}
        station: {type: [string, "null"], description: Null if the letter was lost.}
        subject_letter: {type: [string, "null"], description: Null if the letter was lost.}
        text: {type: string, description: An asterisk stands for a lost character.}
        complete: {type: boolean, description: Whether NNNN ended it.}
        started_at: {$ref: "#/components/schemas/Time"}
        heard_at: {$ref: "#/components/schemas/Time"}
        ebn0_db: {$ref: "#/components/schemas/Measure"}
        centre_hz: {$ref: "#/components/schemas/Measure"}
        lost_characters: {$ref: "#/components/schemas/Count"}
        error_rate: {type: number, minimum: 0, maximum: 1, description: The share of the text lost.}

    HeardNavtexPage:
      type: object
      additionalProperties: false
      required: [messages, next]
      properties:
        messages: {type: array, items: {$ref: "#/components/schemas/HeardNavtex"}}
        next: {$ref: "#/components/schemas/Next"}

    ReadingPage:
      type: object
      additionalProperties: false
      required: [readings, next]
      properties:
        readings: {type: array, items: {$ref: "#/components/schemas/Reading"}}
        next: {$ref: "#/components/schemas/Next"}

    HeardFile:
      type: object
      additionalProperties: false
      required: [id, name, content_type, subject, number, priority, issued, valid_until, address,
                 compressed, size, sha256, file_sha256, transmitter_id, first_heard_at,
                 last_heard_at, times_heard, outcome, problem, signature, signed_by, encrypted]
      properties:
        id: {type: integer}
        name: {type: string}
        content_type: {type: string}
        subject: {type: string}
        number: {$ref: "#/components/schemas/Count"}
        priority: {$ref: "#/components/schemas/Priority"}
        issued: {$ref: "#/components/schemas/TimeOrNull"}
        valid_until: {$ref: "#/components/schemas/TimeOrNull"}
        address: {$ref: "#/components/schemas/Address"}
        compressed: {type: boolean}
        size: {$ref: "#/components/schemas/Count"}
        outcome: {enum: [received, rejected, no_key], description: Only a received file has content.}
        problem: {type: [string, "null"]}
        signature: {$ref: "#/components/schemas/Signature"}
        signed_by: {anyOf: [{$ref: "#/components/schemas/KeyId"}, {type: "null"}]}
        encrypted: {type: boolean}
        sha256: {anyOf: [{$ref: "#/components/schemas/Sha256"}, {type: "null"}]}
        file_sha256: {$ref: "#/components/schemas/Sha256"}
        transmitter_id: {$ref: "#/components/schemas/Count"}
        first_heard_at: {$ref: "#/components/schemas/Time"}
        last_heard_at: {$ref: "#/components/schemas/Time"}
        times_heard: {$ref: "#/components/schemas/Count"}

    HeardFilePage:
      type: object
      additionalProperties: false
      required: [files, next]
      properties:
        files: {type: array, items: {$ref: "#/components/schemas/HeardFile"}}
        next: {$ref: "#/components/schemas/Next"}

    KeyId: {type: string, pattern: "^[0-9a-f]{8}$"}
    KeyState: {enum: [pending, active, superseded, revoked]}
    KeyHolder: {type: string, pattern: "^[0-9]{9}$", description: "A ship's MMSI, or a group's, which starts with 0."}
    KeySecret: {type: string, pattern: "^[0-9a-fA-F]{64}$"}
    Signature: {enum: [valid, unknown_key, invalid, none]}

    ServiceArea:
      type: object
      additionalProperties: false
      required: [north, south, west, east]
      properties:
        north: {type: number, minimum: -90, maximum: 90}
        south: {type: number, minimum: -90, maximum: 90}
        west: {type: number, minimum: -180, maximum: 180}
        east: {type: number, minimum: -180, maximum: 180}

    PhysicalChannel:
      type: object
      additionalProperties: false
      required: [frequency, tdma]
      properties:
        frequency: {type: integer, minimum: 0, maximum: 4095, description: "1284 for the lower leg, 2284 for the upper."}
        bandwidth_khz: {enum: [25, 50, 100]}
        ships_transmit: {type: boolean}
        selection_interval: {type: integer, minimum: 0, maximum: 511, description: "In hexslots; 0 for the default."}
        short_message_limit: {type: integer, minimum: 0, maximum: 127}
        tdma: {type: array, minItems: 6, maxItems: 6, items: {type: string, examples: ["DC*14 DSCH"]}}

    BoardChanges:
      type: object
      additionalProperties: false
      properties:
        station_id: {type: integer, minimum: 0, maximum: 255}
        starts_at: {type: [string, "null"], format: date-time, description: Null for as soon as can be.}
        lifetime_minutes: {type: integer, minimum: 60, maximum: 64800}
        renew: {type: boolean, description: Whether a copy takes over before it runs out.}
        duplex: {type: boolean, description: Whether signalling is on the other leg than the data.}
        area: {$ref: "#/components/schemas/ServiceArea"}
        channels: {type: array, maxItems: 8, items: {$ref: "#/components/schemas/PhysicalChannel"}}

    BoardFault:
      type: object
      additionalProperties: false
      required: [field, text]
      properties:
        field: {type: string}
        text: {type: string}

    BoardSlotMap:
      type: object
      additionalProperties: false
      required: [functions, lower, upper]
      properties:
        functions: {type: array, items: {enum: [BBSC, RAC, ASC, DC, DSCH, RC, null]}, description: Of each logical channel.}
        lower: {type: array, minItems: 2250, maxItems: 2250, description: "The logical channel of each slot, or null."}
        upper: {type: array, minItems: 2250, maxItems: 2250, description: "The logical channel of each slot, or null."}

    Board:
      type: object
      additionalProperties: false
      required: [id, state, version, valid_from, valid_until, payload, size, fragments, faults, created_at, created_by, station_id, starts_at, lifetime_minutes, renew, duplex, area, channels]
      properties:
        id: {type: string}
        state: {enum: [draft, scheduled, announced, in_force, ended]}
        version: {type: [integer, "null"]}
        valid_from: {$ref: "#/components/schemas/TimeOrNull"}
        valid_until: {$ref: "#/components/schemas/TimeOrNull"}
        payload: {type: [string, "null"], pattern: "^[0-9a-f]+$", description: "Table 41, signed."}
        size: {type: integer, minimum: 0}
        fragments: {type: integer, minimum: 0}
        faults: {type: array, items: {$ref: "#/components/schemas/BoardFault"}}
        created_at: {$ref: "#/components/schemas/Time"}
        created_by: {type: string}
        station_id: {type: integer, minimum: 0, maximum: 255}
        starts_at: {type: [string, "null"], format: date-time, description: Null for as soon as can be.}
        lifetime_minutes: {type: integer, minimum: 60, maximum: 64800}
        renew: {type: boolean, description: Whether a copy takes over before it runs out.}
        duplex: {type: boolean, description: Whether signalling is on the other leg than the data.}
        area: {$ref: "#/components/schemas/ServiceArea"}
        channels: {type: array, maxItems: 8, items: {$ref: "#/components/schemas/PhysicalChannel"}}
        slot_map: {$ref: "#/components/schemas/BoardSlotMap"}

    BoardList:
      type: object
      additionalProperties: false
      required: [boards]
      properties:
        boards: {type: array, items: {$ref: "#/components/schemas/Board"}}

    BoardKey:
      type: object
      additionalProperties: false
      required: [public_key, created_at]
      properties:
        public_key: {type: string, pattern: "^04[0-9a-f]{128}$", description: An uncompressed point of P-256.}
        created_at: {$ref: "#/components/schemas/Time"}

    NeighbourChanges:
      type: object
      additionalProperties: false
      properties:
        name: {type: string}
        area: {$ref: "#/components/schemas/ServiceArea"}
        tdma_channels: {type: array, items: {type: integer, minimum: 0, maximum: 5}}
        board_frames: {type: array, items: {type: integer, minimum: 0, maximum: 24}}

    Neighbour:
      type: object
      additionalProperties: false
      required: [id, name, area, tdma_channels, board_frames]
      properties:
        id: {type: string}
        name: {type: string}
        area: {$ref: "#/components/schemas/ServiceArea"}
        tdma_channels: {type: array, items: {type: integer, minimum: 0, maximum: 5}}
        board_frames: {type: array, items: {type: integer, minimum: 0, maximum: 24}}

    NeighbourList:
      type: object
      additionalProperties: false
      required: [neighbours]
      properties:
        neighbours: {type: array, items: {$ref: "#/components/schemas/Neighbour"}}

    SharingPlanChanges:
      type: object
      additionalProperties: false
      properties:
        tdma_channels: {type: array, items: {type: integer, minimum: 0, maximum: 5}}
        board_frames: {type: array, items: {type: integer, minimum: 0, maximum: 24}}

    SharingPlan:
      type: object
      additionalProperties: false
      required: [tdma_channels, board_frames]
      properties:
        tdma_channels: {type: array, items: {type: integer, minimum: 0, maximum: 5}}
        board_frames: {type: array, items: {type: integer, minimum: 0, maximum: 24}}

    ChannelGrant:
      type: object
      additionalProperties: false
      required: [data, signalling, leg, tdma_channel, ship, direction, priority, until]
      properties:
        data: {type: integer, minimum: 0}
        signalling: {type: integer, minimum: 0}
        leg: {enum: [lower, upper]}
        tdma_channel: {type: integer, minimum: 0, maximum: 5}
        ship: {type: [string, "null"], description: Null for a broadcast.}
        direction: {enum: [to_ship, from_ship]}
        priority: {$ref: "#/components/schemas/Priority"}
        until: {$ref: "#/components/schemas/Time"}

    AccessControl:
      type: object
      additionalProperties: false
      required: [busy, selection_interval, short_message_limit]
      properties:
        busy: {type: boolean}
        selection_interval: {type: integer, minimum: 0, maximum: 511}
        short_message_limit: {type: integer, minimum: 0, maximum: 127}

    Allocations:
      type: object
      additionalProperties: false
      required: [version, asked_at, pairs, grants, waiting, access]
      properties:
        version: {type: [integer, "null"], description: Of the board in force.}
        asked_at: {$ref: "#/components/schemas/TimeOrNull"}
        pairs: {type: integer, description: How many the board and the plan allow.}
        grants: {type: array, items: {$ref: "#/components/schemas/ChannelGrant"}}
        waiting: {type: integer, minimum: 0}
        access: {$ref: "#/components/schemas/AccessControl"}

    SigningKey:
      type: object
      additionalProperties: false
      required: [id, state, created_at, effective_at, revoked_at, public_key]
      properties:
        id: {$ref: "#/components/schemas/KeyId"}
        state: {$ref: "#/components/schemas/KeyState"}
        created_at: {$ref: "#/components/schemas/Time"}
        effective_at: {$ref: "#/components/schemas/Time"}
        revoked_at: {$ref: "#/components/schemas/TimeOrNull"}
        public_key: {type: string, pattern: "^04[0-9a-f]{128}$", description: An uncompressed point of P-256.}
        rebuilt: {type: integer, minimum: 0, description: "After a revocation, the messages whose files it stopped."}

    TrustFile:
      type: object
      additionalProperties: false
      required: [keys]
      properties:
        keys: {type: array, minItems: 1, items: {$ref: "#/components/schemas/SigningKey"}}

    NewSigningKey:
      type: object
      additionalProperties: false
      properties:
        effective_at: {type: [string, "null"], format: date-time, description: Now if left out or past.}

    RecipientKey:
      type: object
      additionalProperties: false
      required: [id, state, created_at, effective_at, revoked_at, mmsi, created_by]
      properties:
        id: {$ref: "#/components/schemas/KeyId"}
        state: {$ref: "#/components/schemas/KeyState"}
        created_at: {$ref: "#/components/schemas/Time"}
        effective_at: {$ref: "#/components/schemas/Time"}
        revoked_at: {$ref: "#/components/schemas/TimeOrNull"}
        mmsi: {$ref: "#/components/schemas/KeyHolder"}
        created_by: {type: string}
        rebuilt: {type: integer, minimum: 0, description: "After a revocation, the messages whose files it stopped."}

    AddedRecipientKey:
      type: object
      additionalProperties: false
      required: [id, state, created_at, effective_at, revoked_at, mmsi, created_by]
      properties:
        id: {$ref: "#/components/schemas/KeyId"}
        state: {$ref: "#/components/schemas/KeyState"}
        created_at: {$ref: "#/components/schemas/Time"}
        effective_at: {$ref: "#/components/schemas/Time"}
        revoked_at: {$ref: "#/components/schemas/TimeOrNull"}
        mmsi: {$ref: "#/components/schemas/KeyHolder"}
        created_by: {type: string}
        secret: {$ref: "#/components/schemas/KeySecret"}

    NewRecipientKey:
      description: Without a secret, the station generates one.
      type: object
      additionalProperties: false
      required: [mmsi]
      properties:
        mmsi: {$ref: "#/components/schemas/KeyHolder"}
        secret: {$ref: "#/components/schemas/KeySecret"}
        effective_at: {type: [string, "null"], format: date-time, description: Now if left out or past.}

    RecipientKeyPage:
      type: object
      additionalProperties: false
      required: [keys, next]
      properties:
        keys: {type: array, items: {$ref: "#/components/schemas/RecipientKey"}}
        next: {$ref: "#/components/schemas/Next"}

    Sea:
      type: object
      additionalProperties: false
      required: [settings]
      properties:
        settings: {$ref: "#/components/schemas/SeaSettings"}

    SeaSettings:
      type: object
      additionalProperties: false
      required: [snr_db, offset_hz, clock_ppm, preset, neighbour, navtex_neighbour, seed]
      properties:
        snr_db: {type: number}
        offset_hz: {type: number}
        clock_ppm: {type: number}
        preset: {$ref: "#/components/schemas/Preset"}
        neighbour: {type: boolean, description: Whether another station occupies the channel.}
        navtex_neighbour: {type: boolean, description: Whether another station sends on 518 kHz.}
        seed: {$ref: "#/components/schemas/Count"}

    SeaChanges:
      description: Null takes a condition back to its configured value.
      type: object
      additionalProperties: false
      properties:
        snr_db: {type: [number, "null"], minimum: -40, maximum: 60}
        offset_hz: {type: [number, "null"], minimum: -1000, maximum: 1000}
        clock_ppm: {type: [number, "null"], minimum: -500, maximum: 500}
        preset: {anyOf: [{$ref: "#/components/schemas/Preset"}, {type: "null"}]}
        neighbour: {type: [boolean, "null"]}
        navtex_neighbour: {type: [boolean, "null"]}
        seed: {type: [integer, "null"], minimum: 0, maximum: 4294967295}

    Forecast:
      description: "It holds if nothing new arrives, the channel stays free and everything is heard."
      type: object
      additionalProperties: false
      required: [start, end, bearers]
      properties:
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}
        bearers: {type: array, items: {$ref: "#/components/schemas/Timeline"}}

    Timeline:
      type: object
      additionalProperties: false
      required: [bearer, slots, sendings, unfit, load, complete_until]
      properties:
        bearer: {$ref: "#/components/schemas/Bearer"}
        slots: {type: [array, "null"], items: {$ref: "#/components/schemas/Slot"}, description: Null for a continuous schedule.}
        sendings: {type: array, items: {$ref: "#/components/schemas/ExpectedSending"}}
        unfit: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/Unfit"}, description: "What will expire unsent, also beyond the end."}
        load: {type: number, minimum: 0, maximum: 1, description: The share of the time that is in use.}
        complete_until: {$ref: "#/components/schemas/TimeOrNull", description: "Where the sendings stop, if there are over 1000."}

    ExpectedSending:
      type: object
      additionalProperties: false
      required: [message, subject, priority, turn, start, end]
      properties:
        message: {type: string}
        subject: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        turn: {enum: [first, retry, repeat]}
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}

    Unfit:
      type: object
      additionalProperties: false
      required: [message, subject, priority, valid_until, reason]
      properties:
        message: {type: string}
        subject: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        valid_until: {$ref: "#/components/schemas/Time"}
        reason: {type: string}

    Signal:
      description: "Five spectra are made each second. The last six come oldest first, and none while no samples arrive."
      type: object
      additionalProperties: false
      required: [from_hz, step_hz, spectra, constellation]
      properties:
        from_hz: {type: number}
        step_hz: {type: number}
        spectra: {type: array, items: {$ref: "#/components/schemas/Spectrum"}}
        constellation: {anyOf: [{$ref: "#/components/schemas/Constellation"}, {type: "null"}]}

    Spectrum:
      type: object
      additionalProperties: false
      required: [time, db]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        db: {type: array, items: {type: number}, description: "The power in each bin, relative to full scale."}

    Constellation:
      type: object
      additionalProperties: false
      required: [time, mode, points]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        mode: {$ref: "#/components/schemas/Mode"}
        points: {type: array, items: {type: array, items: {type: number}}, description: "Equalised data cells of the last frame, as [I, Q]."}

    NavtexChannels:
      type: object
      additionalProperties: false
      required: [channels]
      properties:
        channels: {type: array, items: {$ref: "#/components/schemas/NavtexChannel"}}

    NavtexChannel:
      type: object
      additionalProperties: false
      required: [id, frequency_khz, settings, status, messages]
      properties:
        id: {$ref: "#/components/schemas/Bearer"}
        frequency_khz: {type: number}
        settings: {$ref: "#/components/schemas/NavtexSettings"}
        status: {$ref: "#/components/schemas/NavtexStatus"}
        messages: {type: array, items: {$ref: "#/components/schemas/NavtexEntry"}}

    NavtexSettings:
      description: "In a change, null takes a setting back to its configured value."
      type: object
      additionalProperties: false
      properties:
        enabled: {type: [boolean, "null"]}
        letter: {type: [string, "null"]}
        schedule: {type: [string, "null"], examples: [letter, "every 4h at 00:10 for 10m"]}
        power_watts: {type: [number, "null"]}

    NavtexStatus:
      type: object
      additionalProperties: false
      required: [state, ready, carrying_over, slot]
      properties:
        state: {enum: [idle, sending, listening, outside_slot, channel_busy, monitor_silent, transmitter_unavailable, store_failed]}
        ready: {type: boolean}
        carrying_over: {type: boolean}
        slot: {anyOf: [{$ref: "#/components/schemas/Slot"}, {type: "null"}]}

    NavtexEntry:
      type: object
      additionalProperties: false
      required: [message, header, subject, priority, turn, due_at, pending, times_sent, under_way,
                 airtime, progress]
      properties:
        message: {type: [string, "null"]}
        header: {type: string}
        subject: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        turn: {enum: [first, retry, repeat]}
        due_at: {$ref: "#/components/schemas/TimeOrNull"}
        pending: {type: boolean, description: Whether it is to be sent again.}
        times_sent: {$ref: "#/components/schemas/Count"}
        under_way: {type: boolean}
        airtime: {type: number}
        progress: {type: number}

    NavtexSending:
      type: object
      additionalProperties: false
      required: [bearer, header, message, site, started_at, ended_at, outcome, reason, heard_at,
                 character_error_rate, text]
      properties:
        bearer: {$ref: "#/components/schemas/Bearer"}
        header: {type: string}
        message: {type: [string, "null"]}
        site: {type: [string, "null"]}
        started_at: {$ref: "#/components/schemas/Time"}
        ended_at: {$ref: "#/components/schemas/Time", description: As planned.}
        outcome: {enum: [on_air, sent, cut]}
        reason: {type: [string, "null"]}
        heard_at: {$ref: "#/components/schemas/TimeOrNull"}
        character_error_rate: {$ref: "#/components/schemas/Measure"}
        text: {type: string}

    NavtexSendingPage:
      type: object
      additionalProperties: false
      required: [sendings, next]
      properties:
        sendings: {type: array, items: {$ref: "#/components/schemas/NavtexSending"}}
        next: {$ref: "#/components/schemas/Next"}

    TextChange:
      type: object
      additionalProperties: false
      required: [from, to, count, lost]
      properties:
        from: {type: string}
        to: {type: string}
        count: {$ref: "#/components/schemas/Count"}
        lost: {type: boolean, description: Whether the meaning could not be kept.}

    Telex:
      type: object
      additionalProperties: false
      required: [mmsi, answer_back, frequency_khz, state, call, queued, unread, settings]
      properties:
        mmsi: {type: string}
        answer_back: {type: string}
        frequency_khz: {type: number}
        state: {enum: [standby, in_call, channel_busy, muted, radio_unavailable, store_failed]}
        call: {type: [string, "null"], description: "The call under way."}
        queued: {type: integer}
        unread: {type: integer}
        settings: {$ref: "#/components/schemas/TelexSettings"}

    TelexSettings:
      type: object
      additionalProperties: false
      required: [enabled, listen_first, idle_timeout]
      properties:
        enabled: {type: boolean}
        listen_first: {type: boolean}
        idle_timeout: {type: string}

    TelexChanges:
      description: "Null takes a setting back to its configured value."
      type: object
      additionalProperties: false
      properties:
        enabled: {type: [boolean, "null"]}
        listen_first: {type: [boolean, "null"]}
        idle_timeout: {type: [string, "null"]}

    NewTelexCall:
      type: object
      additionalProperties: false
      properties:
        to: {type: [string, "null"], description: "An MMSI or a selective call number; none for collective."}
        text: {type: [string, "null"], description: "It may be left out of a call that is kept open."}
        mode: {enum: [arq, selective, collective], default: arq}
        keep_open: {type: boolean, default: false}

    TelexText:
      type: object
      additionalProperties: false
      required: [text]
      properties:
        text: {type: string}

    TelexCall:
      type: object
      additionalProperties: false
      required: [id, direction, mode, ship, state, turn, reason, created_at, created_by, started_at,
                 ended_at, characters, acknowledged, received, delivered, unread]
      properties:
        id: {type: string}
        direction: {enum: [outgoing, incoming]}
        mode: {enum: [arq, selective, collective]}
        ship: {type: [string, "null"], description: "Null for all ships, or for a caller that did not identify itself."}
        state: {enum: [queued, calling, connected, rephasing, sending, completed, sent, failed, aborted]}
        turn: {enum: [station, ship, null]}
        reason: {type: [string, "null"]}
        created_at: {$ref: "#/components/schemas/Time"}
        created_by: {type: [string, "null"]}
        started_at: {$ref: "#/components/schemas/TimeOrNull"}
        ended_at: {$ref: "#/components/schemas/TimeOrNull"}
        characters: {type: integer, description: "To be sent, line ends included."}
        acknowledged: {type: integer}
        received: {type: integer}
        delivered: {type: boolean, description: "There is text, and the ship has acknowledged all of it."}
        unread: {type: boolean}
        transcript: {type: array, items: {$ref: "#/components/schemas/TelexEntry"}, description: "Left out of lists."}

    TelexEntry:
      type: object
      additionalProperties: false
      required: [time, kind, by, text, acknowledged, changes]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        kind: {enum: [sent, received, answer_back, over, break_in, who_are_you, end]}
        by: {type: [string, "null"], description: "Null for the ship."}
        text: {type: string}
        acknowledged: {type: integer, description: "How many characters of this text the ship has acknowledged."}
        changes: {type: array, items: {$ref: "#/components/schemas/TelexTextChange"}}

    TelexTextChange:
      type: object
      additionalProperties: false
      required: [from, to, count, lost]
      properties:
        from: {type: string}
        to: {type: string}
        count: {type: integer}
        lost: {type: boolean, description: "Its meaning could not be kept."}

    TelexCallPage:
      type: object
      additionalProperties: false
      required: [calls, next]
      properties:
        calls: {type: array, items: {$ref: "#/components/schemas/TelexCall"}}
        next: {$ref: "#/components/schemas/Next"}

    Ship:
      type: object
      additionalProperties: false
      required: [mmsi, selcall, answer_back, state, received]
      properties:
        mmsi: {type: string}
        selcall: {type: string}
        answer_back: {type: string}
        state: {enum: [standby, calling, identifying, traffic, rephasing, ending]}
        received: {type: array, items: {$ref: "#/components/schemas/ShipPrintout"}, description: "The last 20, newest first."}

    SeaShips:
      type: object
      additionalProperties: false
      required: [ships]
      properties:
        ships: {type: array, items: {$ref: "#/components/schemas/SeaShip"}}

    SeaShip:
      type: object
      additionalProperties: false
      required: [id, "on", sailing, lat, lon, range_km, snr_db, board_version, received, sent]
      properties:
        id: {type: integer, description: Its MMSI.}
        "on": {type: boolean}
        sailing: {type: boolean}
        lat: {type: number}
        lon: {type: number}
        range_km: {type: number}
        snr_db: {type: number, description: "Of its VDE signal at the station, by the path model."}
        board_version: {type: [integer, "null"]}
        received: {type: array, items: {$ref: "#/components/schemas/SeaShipFile"}, description: "The last 50, newest first."}
        sent: {type: array, items: {$ref: "#/components/schemas/SeaShipSending"}, description: "The last 50, newest first."}

    SeaShipChanges:
      type: object
      additionalProperties: false
      properties:
        "on": {type: boolean}
        position: {type: [string, "null"], description: "LAT,LON to anchor at, or null to sail on."}

    SeaShipFile:
      type: object
      additionalProperties: false
      required: [id, time, source, destination, bearer, size, sha256, data_sha256, name, content_type, encrypted, signed, problem]
      properties:
        id: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        source: {type: integer}
        destination: {type: integer, description: "An MMSI, or 0 for all."}
        bearer: {enum: [vde, asm]}
        size: {$ref: "#/components/schemas/Count"}
        sha256: {$ref: "#/components/schemas/Sha256"}
        data_sha256: {$ref: "#/components/schemas/Sha256"}
        name: {type: [string, "null"]}
        content_type: {type: [string, "null"]}
        encrypted: {type: boolean}
        signed: {type: boolean}
        problem: {type: [string, "null"]}

    SeaShipSending:
      type: object
      additionalProperties: false
      required: [id, time, name, bearer, to, size, sha256, state, reason]
      properties:
        id: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        name: {type: [string, "null"]}
        bearer: {enum: [vde, asm]}
        to: {type: integer, description: "An MMSI, or 0 for all."}
        size: {$ref: "#/components/schemas/Count"}
        sha256: {$ref: "#/components/schemas/Sha256"}
        state: {enum: [held, queued, on_air, sent, delivered, failed]}
        reason: {type: [string, "null"]}

    HeardVdes:
      type: object
      additionalProperties: false
      required: [id, bearer, source, sha256, size, heard_at, sinr_db]
      properties:
        id: {type: integer}
        bearer: {enum: [vde, asm]}
        source: {type: integer}
        sha256: {$ref: "#/components/schemas/Sha256"}
        size: {$ref: "#/components/schemas/Count"}
        heard_at: {$ref: "#/components/schemas/Time"}
        sinr_db: {type: number}

    HeardVdesPage:
      type: object
      additionalProperties: false
      required: [broadcasts, next]
      properties:
        broadcasts: {type: array, items: {$ref: "#/components/schemas/HeardVdes"}}
        next: {$ref: "#/components/schemas/Next"}

    ShipPrintout:
      type: object
      additionalProperties: false
      required: [time, mode, text]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        mode: {enum: [arq, mode_b]}
        text: {type: string}

    ShipCall:
      type: object
      additionalProperties: false
      required: [text]
      properties:
        text: {type: string}
        keep_open: {type: boolean, description: "It hands over after the text, and does not end the call."}

    Vdes:
      type: object
      additionalProperties: false
      required: [mmsi, state, settings, manager, queued, on_air, inbox, ships, carriers]
      properties:
        mmsi: {type: string, pattern: "^[0-9]{9}$"}
        state: {enum: [ready, muted, radio_unavailable, store_failed]}
        settings: {$ref: "#/components/schemas/VdesSettings"}
        manager: {$ref: "#/components/schemas/VdesManager"}
        queued: {$ref: "#/components/schemas/Count"}
        on_air: {$ref: "#/components/schemas/Count"}
        inbox: {$ref: "#/components/schemas/Count"}
        ships: {$ref: "#/components/schemas/Count"}
        carriers: {type: array, items: {$ref: "#/components/schemas/VdesCarrier"}}

    VdesSettings:
      type: object
      additionalProperties: false
      required: [enabled, power_watts]
      properties:
        enabled: {type: boolean}
        power_watts: {type: number}

    VdesChanges:
      description: "Null takes a setting back to the configuration file."
      type: object
      additionalProperties: false
      properties:
        enabled: {type: [boolean, "null"]}
        power_watts: {type: [number, "null"], maximum: 50}

    VdesManager:
      description: "The last exchange with tbb."
      type: object
      additionalProperties: false
      required: [reachable, board_versions, wants, grants]
      properties:
        reachable: {type: boolean}
        board_versions: {type: array, items: {$ref: "#/components/schemas/Count"}}
        wants: {$ref: "#/components/schemas/Count"}
        grants: {$ref: "#/components/schemas/Count"}

    VdesCarrier:
      description: "Counts since the service started."
      type: object
      additionalProperties: false
      required: [name, frequency_mhz, ready, bursts_sent, bursts_missed, bursts_heard,
                 bursts_damaged]
      properties:
        name: {enum: [vde-lower, vde-upper, asm1, asm2]}
        frequency_mhz: {type: number}
        ready: {type: boolean}
        bursts_sent: {$ref: "#/components/schemas/Count"}
        bursts_missed: {$ref: "#/components/schemas/Count"}
        bursts_heard: {$ref: "#/components/schemas/Count"}
        bursts_damaged: {$ref: "#/components/schemas/Count"}

    VdesSlots:
      type: object
      additionalProperties: false
      required: [first_slot, starts_at, slots_per_frame, now, carriers]
      properties:
        first_slot: {type: integer, minimum: 0, maximum: 2249, description: "Its number in the minute."}
        starts_at: {$ref: "#/components/schemas/Time"}
        slots_per_frame: {$ref: "#/components/schemas/Count"}
        now: {type: integer, description: "The index of the present slot."}
        carriers: {type: array, items: {$ref: "#/components/schemas/VdesCarrierSlots"}}

    VdesCarrierSlots:
      type: object
      additionalProperties: false
      required: [name, functions, bursts]
      properties:
        name: {enum: [vde-lower, vde-upper, asm1, asm2]}
        functions: {type: array, items: {enum: [bulletin_board, random_access, announcement, data, data_signalling, ranging, unused, asm]}}
        bursts: {type: array, items: {$ref: "#/components/schemas/VdesBurst"}}

    VdesBurst:
      type: object
      additionalProperties: false
      required: [index, slots, direction, link, message, source, cqi]
      properties:
        index: {type: integer, description: "Of its first slot, among the functions."}
        slots: {$ref: "#/components/schemas/Count"}
        direction: {enum: [sent, heard, missed]}
        link: {$ref: "#/components/schemas/Count"}
        message: {type: [integer, "null"], description: "The type of its first message; null if it is malformed."}
        source: {type: [string, "null"], pattern: "^[0-9]{9,10}$"}
        cqi: {type: [integer, "null"]}

    VdesShips:
      type: object
      additionalProperties: false
      required: [ships]
      properties:
        ships: {type: array, items: {$ref: "#/components/schemas/VdesShip"}}

    VdesShip:
      description: "A ship, as its last packet was heard."
      type: object
      additionalProperties: false
      required: [id, bearer, link, cqi, sinr_db, last_heard_at, packets]
      properties:
        id: {type: string, pattern: "^[0-9]{9,10}$"}
        bearer: {enum: [vde, asm]}
        link: {$ref: "#/components/schemas/Count"}
        cqi: {$ref: "#/components/schemas/Count"}
        sinr_db: {type: number}
        last_heard_at: {$ref: "#/components/schemas/Time"}
        packets: {$ref: "#/components/schemas/Count"}

    VdesTransfer:
      type: object
      additionalProperties: false
      required: [id, bearer, kind, origin, to, priority, name, message, state, reason, size,
                 progress, attempts, created_at, created_by, valid_until, started_at, ended_at]
      properties:
        id: {type: string}
        bearer: {enum: [vde, asm]}
        kind: {enum: [data, short, poll]}
        origin: {type: string}
        to: {type: [string, "null"], pattern: "^[0-9]{9,10}$"}
        priority: {$ref: "#/components/schemas/Priority"}
        name: {type: [string, "null"]}
        message: {type: [string, "null"]}
        state: {enum: [queued, on_air, sent, delivered, failed, stopped]}
        reason: {type: [string, "null"]}
        size: {$ref: "#/components/schemas/Count"}
        progress: {type: integer, minimum: 0, description: "Bytes sent, or acknowledged if it is addressed."}
        attempts: {type: integer, minimum: 0, description: "How often it has started from the beginning."}
        created_at: {$ref: "#/components/schemas/Time"}
        created_by: {type: [string, "null"]}
        valid_until: {$ref: "#/components/schemas/Time"}
        started_at: {$ref: "#/components/schemas/TimeOrNull"}
        ended_at: {$ref: "#/components/schemas/TimeOrNull"}

    VdesTransferPage:
      type: object
      additionalProperties: false
      required: [transfers, next]
      properties:
        transfers: {type: array, items: {$ref: "#/components/schemas/VdesTransfer"}}
        next: {type: [string, "null"]}

    NewVdesShortMessage:
      description: "Give either text or hex, for up to 207 bytes."
      type: object
      additionalProperties: false
      properties:
        to: {type: [string, "null"], description: "An MMSI. Without one it is broadcast."}
        text: {type: string, description: "Sent as UTF-8."}
        hex: {type: string}
        acknowledge: {type: boolean, description: "By default, true if it is addressed."}
        priority: {$ref: "#/components/schemas/Priority"}

    VdesObservation:
      description: "What is left out goes as not available."
      type: object
      additionalProperties: false
      required: [lat, lon]
      properties:
        lat: {type: number}
        lon: {type: number}
        accuracy: {type: [boolean, "null"]}
        timestamp: {type: [string, "null"]}
        wspeed: {type: [number, "null"], description: "Knots."}
        wgust: {type: [number, "null"], description: "Knots."}
        wdir: {type: [number, "null"], description: "Degrees."}
        wgustdir: {type: [number, "null"], description: "Degrees."}
        airtemp: {type: [number, "null"], description: "Degrees Celsius."}
        humidity: {type: [number, "null"], description: "Per cent."}
        dewpoint: {type: [number, "null"], description: "Degrees Celsius."}
        pressure: {type: [number, "null"], description: "hPa."}
        pressuretend: {enum: ["steady", "decreasing", "increasing", null]}
        visgreater: {type: [boolean, "null"]}
        visibility: {type: [number, "null"], description: "Nautical miles."}
        waterlevel: {type: [number, "null"], description: "Metres."}
        leveltrend: {enum: ["steady", "decreasing", "increasing", null]}
        cspeed: {type: [number, "null"], description: "Knots."}
        cdir: {type: [number, "null"], description: "Degrees."}
        cspeed2: {type: [number, "null"], description: "Knots."}
        cdir2: {type: [number, "null"], description: "Degrees."}
        cdepth2: {type: [number, "null"], description: "Metres."}
        cspeed3: {type: [number, "null"], description: "Knots."}
        cdir3: {type: [number, "null"], description: "Degrees."}
        cdepth3: {type: [number, "null"], description: "Metres."}
        waveheight: {type: [number, "null"], description: "Metres."}
        waveperiod: {type: [number, "null"], description: "Seconds."}
        wavedir: {type: [number, "null"], description: "Degrees."}
        swellheight: {type: [number, "null"], description: "Metres."}
        swellperiod: {type: [number, "null"], description: "Seconds."}
        swelldir: {type: [number, "null"], description: "Degrees."}
        seastate: {type: [number, "null"], description: "Beaufort."}
        watertemp: {type: [number, "null"], description: "Degrees Celsius."}
        preciptype: {enum: ["rain", "thunderstorm", "freezing rain", "mixed/ice", "snow", null]}
        salinity: {type: [number, "null"], description: "Parts per thousand."}
        ice: {enum: ["no", "yes", null]}

    VdesItem:
      type: object
      additionalProperties: false
      required: [id, bearer, from, to, received_at, cqi, name, content_type, size, sha256, format,
                 text, problem, application]
      properties:
        id: {type: string}
        bearer: {enum: [vde, asm]}
        from: {type: string, pattern: "^[0-9]{9,10}$"}
        to: {type: [string, "null"], pattern: "^[0-9]{9,10}$"}
        received_at: {$ref: "#/components/schemas/Time"}
        cqi: {$ref: "#/components/schemas/Count"}
        name: {type: string}
        content_type: {type: string}
        size: {$ref: "#/components/schemas/Count"}
        sha256: {type: string}
        format: {enum: [raw, message_file, asm]}
        text: {type: [string, "null"], description: "The content, if it is text of up to 1 KiB."}
        problem: {type: [string, "null"], description: "Why it could not be opened or decoded."}
        application: {anyOf: [{$ref: "#/components/schemas/VdesApplication"}, {type: "null"}]}

    VdesApplication:
      type: object
      additionalProperties: false
      required: [dac, fi, decoded]
      properties:
        dac: {$ref: "#/components/schemas/Count"}
        fi: {$ref: "#/components/schemas/Count"}
        decoded: {type: [object, "null"], description: "An area notice or an observation."}

    VdesItemPage:
      type: object
      additionalProperties: false
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/VdesItem"}}
        next: {type: [string, "null"]}
