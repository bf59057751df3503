import { type Cancellation, CodedError, httpRequest } from '#libs/core';
import { failedPage, judgePage, type PageResult, PAGE_PATH, PAGE_TIMEOUT_MS } from '#libs/flights/page';

const MOST_BYTES = 2 ** 20;

/** Asks a gateway for the flight page. It never rejects, and follows no redirect. */
export async function loadPage(gatewayUrl: string, cancellation?: Cancellation): Promise<PageResult> {
  try {
    const options = { timeoutMs: PAGE_TIMEOUT_MS, maxBytes: MOST_BYTES, cancellation };
    const { status, body } = await httpRequest(new URL(PAGE_PATH, gatewayUrl), options);
    return judgePage(status, body.toString());
  } catch (error) {
    return failedPage(error instanceof CodedError && error.code === 'HTTP_TIMEOUT' ? 'timed out' : 'no answer');
  }
}
