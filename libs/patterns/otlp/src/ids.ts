export const isTraceId = (id: string | undefined): id is string => /^(?!0+$)[\da-f]{32}$/.test(id ?? '');
export const isSpanId = (id: string | undefined): id is string => /^(?!0+$)[\da-f]{16}$/.test(id ?? '');
