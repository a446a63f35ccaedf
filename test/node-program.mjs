// The Node that tests run the built package on. `.ci/run` names the oldest one that users may have, which is too old
// for the test runner itself.
export const NODE = process.env.LINKGRAD_NODE ?? process.execPath;
