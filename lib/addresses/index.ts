// Fetches a file that a request names by a path, a URL or an S3 address.
export { fetchAddress } from './fetch-address.js';
