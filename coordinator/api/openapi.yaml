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
  /v1/jobs/{job}/plot:
    parameters: [{$ref: "#/components/parameters/Job"}]
    get:
      operationId: getPlot
      summary: Draw the best solution so far; a plain MIP has no picture
      responses:
        "200":
          description: The picture
          content: {image/svg+xml: {schema: {type: string}}}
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
  /v1/campaigns:
    get:
      operationId: listCampaigns
      summary: List the campaigns, without their instances, configurations and runs
      responses:
        "200":
          description: The campaigns
          content:
            application/json:
              schema:
                type: object
                required: [campaigns]
                properties: {campaigns: {type: array, items: {$ref: "#/components/schemas/Campaign"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/campaigns/{campaign}:
    parameters: [{$ref: "#/components/parameters/Campaign"}]
    put:
      operationId: startCampaign
      summary: Create a campaign or give it a new plan, and lift its cancellation
      description: Recorded runs are kept. A plan that gives their names another meaning is a conflict.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/CampaignPlan"}}}
      responses:
        "200": {$ref: "#/components/responses/Campaign"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: getCampaign
      summary: Get a campaign as it stands, with empty histories
      responses:
        "200": {$ref: "#/components/responses/Campaign"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteCampaign
      summary: Remove a campaign with its runs, jobs and instances
      responses:
        "204": {description: The campaign is gone}
        default: {$ref: "#/components/responses/Error"}
  /v1/campaigns/{campaign}/instances:
    parameters: [{$ref: "#/components/parameters/Campaign"}]
    post:
      operationId: uploadInstance
      summary: Upload one of the plan's instances, in the form of a job's submission
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                spec: {$ref: "#/components/schemas/Spec"}
                file: {type: string, format: binary}
      responses:
        "204": {description: The instance is stored}
        default: {$ref: "#/components/responses/Error"}
  /v1/campaigns/{campaign}/cancel:
    parameters: [{$ref: "#/components/parameters/Campaign"}]
    post:
      operationId: cancelCampaign
      summary: Drop the runs in flight, and start no more
      responses:
        "200": {$ref: "#/components/responses/Campaign"}
        default: {$ref: "#/components/responses/Error"}
  /v1/campaigns/{campaign}/runs/{run}:
    parameters:
      - {$ref: "#/components/parameters/Campaign"}
      - {name: run, in: path, required: true, schema: {type: string}, description: The run's key}
    get:
      operationId: getRun
      summary: Get a run, with its history once it is recorded
      responses:
        "200":
          description: The run
          content: {application/json: {schema: {$ref: "#/components/schemas/Run"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/campaigns/{campaign}/report:
    parameters: [{$ref: "#/components/parameters/Campaign"}]
    get:
      operationId: getReport
      summary: Get the report of the runs recorded so far
      responses:
        "200":
          description: A page that stands alone
          content: {text/html: {schema: {type: string}}}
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
    Campaign: {name: campaign, in: path, required: true, schema: {type: string, pattern: "^[a-z0-9]{1,32}$"}, description: The campaign's id}
  responses:
    Campaign:
      description: The campaign
      content: {application/json: {schema: {$ref: "#/components/schemas/Campaign"}}}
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
        confirm: {type: boolean, description: Do not end on an unconfirmed proof}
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
        proof:
          type: string
          enum: [exact, safe, confirmed, unconfirmed]
          description: What the proof rests on. Only with the statuses optimal, infeasible and unbounded.
        proved_by: {type: string, description: The setting that finished the proof}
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
      required: [time_limit, gap, seed, options, max_slots, exclusive, confirm]
      properties:
        time_limit: {type: [number, "null"]}
        gap: {type: number}
        seed: {type: integer}
        options: {type: object, additionalProperties: {type: string}}
        max_slots: {type: integer}
        exclusive: {type: boolean}
        confirm: {type: boolean}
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
    Campaign:
      type: object
      required: [campaign, name, status, total, done, running, solved, wrong, verdicts, created]
      properties:
        campaign: {type: string}
        name: {type: string}
        status: {type: string, enum: [running, finished, cancelled]}
        waiting: {type: string, description: Why no run has slots}
        total: {type: integer}
        done: {type: integer}
        running: {type: integer}
        solved: {type: integer}
        wrong: {type: integer}
        verdicts: {type: object, additionalProperties: {type: integer}}
        created: {type: string, format: date-time}
        seconds_left: {type: number, description: An estimate of the time that the missing runs will take}
        instances: {type: array, items: {$ref: "#/components/schemas/CampaignInstance"}}
        configs: {type: array, items: {$ref: "#/components/schemas/CampaignConfig"}}
        runs: {type: array, items: {$ref: "#/components/schemas/Run"}}
        missing: {type: array, items: {type: string}, description: The hashes of the instances to upload}
    CampaignPlan:
      type: object
      required: [name, instances, configs, runs]
      properties:
        name: {type: string}
        priority: {type: integer}
        instances: {type: array, items: {$ref: "#/components/schemas/CampaignInstance"}}
        configs: {type: array, items: {$ref: "#/components/schemas/CampaignConfig"}}
        runs: {type: array, items: {$ref: "#/components/schemas/RunID"}}
        remove: {type: array, items: {type: string}, description: Configurations whose recorded runs are to be deleted}
    CampaignInstance:
      type: object
      required: [name, kind, sense, hash, description, reference]
      properties:
        name: {type: string}
        kind: {type: string}
        sense: {type: string, enum: [minimize, maximize]}
        hash: {type: string, description: That of a job on this instance}
        description: {type: string}
        reference: {$ref: "#/components/schemas/Reference"}
        group: {type: string, description: The family that the report counts it in}
        options: {type: object, additionalProperties: {type: string}, description: They replace those of every configuration}
        variants:
          type: object
          description: By name, the configurations whose options make another problem of it
          additionalProperties:
            type: object
            required: [hash]
            properties:
              hash: {type: string}
              reference: {$ref: "#/components/schemas/Reference"}
    Reference:
      type: object
      properties:
        status: {type: string, enum: [optimal, feasible, infeasible, unbounded]}
        objective: {type: number}
        bound: {type: number}
        objective_tolerance: {type: number, description: How far the true value may lie from the objective}
        bound_tolerance: {type: number, description: How far the true value may lie from the bound}
    CampaignConfig:
      type: object
      required: [name, gap, slots]
      properties:
        confirm: {type: boolean}
        name: {type: string}
        time_limit: {type: number}
        gap: {type: number}
        slots: {type: integer}
        options: {type: object, additionalProperties: {type: string}}
        compact: {type: boolean, description: Solves the exported model of a native kind in its place}
    RunID:
      type: object
      required: [instance, config, seed]
      properties:
        instance: {type: string}
        config: {type: string}
        seed: {type: integer}
    Run:
      type: object
      required: [instance, config, seed, key, verdict, checked]
      properties:
        instance: {type: string}
        config: {type: string}
        seed: {type: integer}
        key: {type: string}
        verdict:
          type: string
          enum: [ok, new_best, unverified, feasible, limit_reached, wrong_objective, invalid_bound, invalid_solution, contradiction, failed, pending]
        note: {type: string}
        result: {$ref: "#/components/schemas/Job"}
        checked: {type: boolean}
        fault: {type: string}
        machines: {type: array, items: {$ref: "#/components/schemas/Machine"}}
        hosts: {type: array, items: {type: string}}
        usage: {$ref: "#/components/schemas/Usage"}
    Usage:
      type: object
      required: [processor_seconds, peak_memory]
      properties:
        processor_seconds: {type: number}
        peak_memory: {type: integer, description: The largest resident set of any of the run's slots in bytes}
    Machine:
      type: object
      required: [hardware, build, highs]
      properties:
        hardware: {type: string}
        build: {type: string}
        highs: {type: string}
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
