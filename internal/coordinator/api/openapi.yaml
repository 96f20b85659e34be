openapi: 3.1.0
info:
  title: Coppice
  version: "1"
  description: >-
    Submit optimisation problems to a cluster and follow them. Within version 1 routes, fields and error codes are only
    ever added. Objectives and bounds are in the job's own sense, and null where there is no finite value.
  license: {name: MIT, identifier: MIT}
security: [{token: []}, {}]

paths:
  /v1/jobs:
    get:
      operationId: listJobs
      summary: List the jobs, with empty histories
      responses:
        "200":
          description: The jobs
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties: {jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: submitJob
      summary: Submit a problem
      description: The parts must come in the order spec, file, start. Files may be compressed.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                spec: {$ref: "#/components/schemas/Spec"}
                file: {type: string, format: binary, description: The problem}
                start: {type: string, format: binary, description: A solution file to begin from}
      responses:
        "201": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}:
    parameters: [{$ref: "#/components/parameters/Job"}]
    get:
      operationId: getJob
      summary: Get a job as it stands
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteJob
      summary: Remove a job and its solution
      responses:
        "204": {description: The job is gone}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/events:
    parameters: [{$ref: "#/components/parameters/Job"}]
    get:
      operationId: watchJob
      summary: Follow a job
      description: >-
        Server-sent events of type "job", whose data is the whole Job: one at once, then more as the job changes, the last
        when it has ended. If the stream closes before that, ask again. Comment lines keep it alive.
      responses:
        "200":
          description: The events
          content: {text/event-stream: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/solution:
    parameters: [{$ref: "#/components/parameters/Job"}]
    get:
      operationId: getSolution
      summary: Download the best solution so far, or the file that says the job is infeasible
      responses:
        "200":
          description: The solution file, in the format of the job's kind
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/detail:
    parameters: [{$ref: "#/components/parameters/Job"}]
    get:
      operationId: getDetail
      summary: Get a job's tree, strategies and timeline
      responses:
        "200":
          description: The detail
          content: {application/json: {schema: {$ref: "#/components/schemas/Detail"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/pause:
    parameters: [{$ref: "#/components/parameters/Job"}]
    post:
      operationId: pauseJob
      summary: Take a job off its slots and stop its clock
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/resume:
    parameters: [{$ref: "#/components/parameters/Job"}]
    post:
      operationId: resumeJob
      summary: Continue a paused job
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{job}/cancel:
    parameters: [{$ref: "#/components/parameters/Job"}]
    post:
      operationId: cancelJob
      summary: End a job, keeping its best solution and its bound
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/workers:
    get:
      operationId: listWorkers
      summary: List the workers
      responses:
        "200":
          description: The workers
          content:
            application/json:
              schema:
                type: object
                required: [workers]
                properties: {workers: {type: array, items: {$ref: "#/components/schemas/Worker"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/openapi.json:
    get:
      operationId: describe
      summary: Get this description
      security: []
      responses:
        "200":
          description: This document
          content: {application/json: {schema: {type: object}}}
  /metrics:
    get:
      operationId: getMetrics
      summary: Get this process's Prometheus metrics
      responses:
        "200":
          description: The metrics
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      operationId: getHealth
      summary: Ask whether the process lives
      security: []
      responses:
        "200": {$ref: "#/components/responses/Health"}
  /readyz:
    get:
      operationId: getReadiness
      summary: Ask whether the process can serve
      security: []
      responses:
        "200": {$ref: "#/components/responses/Health"}
        "503": {$ref: "#/components/responses/Health"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed if the coordinator was given a token}
  parameters:
    Job: {name: job, in: path, required: true, schema: {type: string}, description: The job's id}
  responses:
    Job:
      description: The job as it stands
      content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}
    Health:
      description: The process's state
      content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
    Error:
      description: A refusal. A request that got the code "unavailable" is safe to repeat; a submission needs a key for that.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties: {error: {$ref: "#/components/schemas/Error"}}
  schemas:
    Spec:
      type: object
      additionalProperties: false
      properties:
        name: {type: string, description: "The file's name; by default that of the part \"file\""}
        kind: {type: string, description: Needed only where the file leaves it open}
        key: {type: string, description: "While a job with this key exists, submitting again returns that job"}
        time_limit: {type: number, minimum: 0, description: Seconds; 0 means none}
        gap: {type: number, minimum: 0, maximum: 1, default: 0.0001, description: The relative gap that counts as optimal}
        seed: {type: integer, minimum: 0}
        options: {type: object, additionalProperties: {type: string}, description: Options of the kind or of HiGHS}
        priority: {type: integer, description: Higher priorities get slots first}
        max_slots: {type: integer, minimum: 0, description: The most slots to use at once; 0 means no cap}
        exclusive: {type: boolean, description: Wait until the job can have max_slots slots to itself}
    Job:
      type: object
      required: [job, name, kind, status, sense, objective, bound, gap, seconds, nodes, open_nodes, tasks, failures,
        busy_slots, allotted_slots, priority, settings, instance, submitted, finished, history]
      properties:
        job: {type: string, description: The job's id}
        name: {type: string}
        kind: {type: string}
        status:
          type: string
          enum: [queued, running, paused, optimal, infeasible, unbounded, feasible, time_limit, cancelled, failed]
          description: All but the first three are final
        sense: {type: string, enum: [minimize, maximize]}
        objective: {type: [number, "null"], description: The value of the best solution}
        bound: {type: [number, "null"], description: No solution is better than this}
        gap: {type: [number, "null"], description: "The distance between the two, relative to the objective"}
        source: {type: string, description: What found the best solution}
        seconds: {type: number, description: Without the time spent queued or paused}
        nodes: {type: integer, description: Nodes searched inside tasks}
        open_nodes: {type: integer, description: Open leaves of the cluster's own tree}
        tasks: {$ref: "#/components/schemas/Tasks"}
        failures: {type: integer, description: "Tasks that crashed, hung or overran"}
        busy_slots: {type: integer}
        allotted_slots: {type: integer, description: The job's share of the cluster}
        waiting: {type: string, description: Why the job is not being worked on}
        reason: {type: string, description: Why the job failed}
        warnings: {type: array, items: {type: string}}
        priority: {type: integer}
        settings: {$ref: "#/components/schemas/Settings"}
        instance: {$ref: "#/components/schemas/Instance"}
        submitted: {type: string, format: date-time}
        finished: {type: [string, "null"], format: date-time}
        history:
          type: array
          items: {$ref: "#/components/schemas/Point"}
          description: Every better solution, and a thinned record of the bound
    Tasks:
      type: object
      required: [subtree, neighbourhood]
      properties:
        subtree: {type: integer}
        neighbourhood: {type: integer}
    Settings:
      type: object
      required: [time_limit, gap, seed, options, max_slots, exclusive]
      properties:
        time_limit: {type: [number, "null"]}
        gap: {type: number}
        seed: {type: integer}
        options: {type: object, additionalProperties: {type: string}}
        max_slots: {type: integer}
        exclusive: {type: boolean}
    Instance:
      type: object
      required: [hash, description]
      properties:
        hash: {type: string, description: The content hash of the problem as read}
        description: {type: string}
    Point:
      type: object
      required: [seconds, objective, bound, source]
      properties:
        seconds: {type: number}
        objective: {type: [number, "null"]}
        bound: {type: [number, "null"]}
        source: {type: string, description: Empty where only the bound moved}
    Detail:
      type: object
      required: [tree, strategies, timeline]
      properties:
        tree: {type: array, items: {$ref: "#/components/schemas/TreeNode"}}
        strategies: {type: array, items: {$ref: "#/components/schemas/Strategy"}}
        timeline: {type: array, items: {$ref: "#/components/schemas/Span"}}
    TreeNode:
      type: object
      required: [parent, bound, closed, running]
      properties:
        parent: {type: integer, description: "An index into the same list, or -1 for the root"}
        bound: {type: [number, "null"]}
        closed: {type: boolean}
        running: {type: boolean}
    Strategy:
      type: object
      required: [name, type, tasks, seconds, improvements]
      properties:
        name: {type: string}
        type: {type: string, enum: [solve, split, neighbourhood]}
        tasks: {type: integer}
        seconds: {type: number}
        improvements: {type: integer}
    Span:
      type: object
      required: [worker, slot, type, name, start, end, outcome]
      properties:
        worker: {type: string}
        slot: {type: integer}
        type: {type: string, enum: [solve, split, neighbourhood]}
        name: {type: string}
        start: {type: number, description: On the clock of the job's seconds}
        end: {type: number}
        outcome: {type: string, enum: [running, done, stopped, failed, lost]}
    Worker:
      type: object
      required: [id, host, build, highs, hardware, slots, busy, last_seen, leaving]
      properties:
        id: {type: string}
        host: {type: string}
        build: {type: string, description: The version of Coppice}
        highs: {type: string, description: The version of HiGHS}
        hardware: {type: string}
        slots: {type: integer}
        busy: {type: integer}
        last_seen: {type: string, format: date-time}
        leaving: {type: boolean}
    Health:
      type: object
      required: [role, ready]
      properties:
        role: {type: string, enum: [leader, standby, worker]}
        ready: {type: boolean}
    Error:
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          enum: [invalid_request, invalid_input, too_large, unauthorized, forbidden, not_found, no_solution, conflict,
            unavailable, storage_full, internal]
        message: {type: string}
        file: {type: string}
        line: {type: integer}
