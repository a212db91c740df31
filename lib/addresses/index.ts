// Fetches a file or a folder that a request names by its path on the worker, or by an S3 address.
export { fetchAddress } from './fetch-address.js';
