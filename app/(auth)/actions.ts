"use server";

export async function signOutAction(): Promise<void> {}
