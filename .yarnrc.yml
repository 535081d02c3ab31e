# No dependency needs its install script, so none may run one.
enableScripts: false

enableTelemetry: false

nodeLinker: node-modules
