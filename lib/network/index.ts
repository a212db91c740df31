// Reaches other machines by the proxy and certificate settings. Loopback never goes through a proxy.
export { agentFor } from './agent.js';
export { trustedCertificates } from './certificates.js';
export { describeNetworkError, fetchFor } from './fetch.js';
export { downloadVariables, proxyVariables } from './program-variables.js';
export { loginOf, proxyFor } from './proxy.js';
