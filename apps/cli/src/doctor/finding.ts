/** What one check of `tarmac doctor` found. Only a `problem` keeps `tarmac up` from working. */
export type Finding =
  | { readonly status: 'ok'; readonly detail: string }
  | { readonly status: 'warning' | 'problem'; readonly detail: string; readonly fix: string };

export const ok = (detail: string): Finding => ({ status: 'ok', detail });
export const warning = (detail: string, fix: string): Finding => ({ status: 'warning', detail, fix });
export const problem = (detail: string, fix: string): Finding => ({ status: 'problem', detail, fix });
