/** Carries why linking failed to the next page. In the URL, anyone could make that page say anything. */
export const FAILURE_COOKIE = "awb-link-failure";
