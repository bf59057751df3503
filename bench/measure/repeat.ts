/** Does the work `count` times in all, with `atOnce` pieces under way. */
export async function repeat(count: number, work: () => Promise<void>, atOnce: number = 1): Promise<void> {
  let left = count;
  const worker = async (): Promise<void> => {
    while (left-- > 0) await work();
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}
